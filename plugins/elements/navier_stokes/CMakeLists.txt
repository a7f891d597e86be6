# Not a plugin: the kernel that the two flow elements share.
add_library(navier_stokes STATIC navier_stokes.cpp kernel.cpp flow_review.cpp pressure_jumps.cpp)
target_include_directories(navier_stokes PUBLIC .)
target_link_libraries(navier_stokes PUBLIC Runnel::runnel PRIVATE runnel_warnings)
set_target_properties(navier_stokes PROPERTIES POSITION_INDEPENDENT_CODE ON
                                               CXX_VISIBILITY_PRESET hidden)
runnel_merge_sources(navier_stokes)
