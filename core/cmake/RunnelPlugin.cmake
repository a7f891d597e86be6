# runnel_add_plugin(NAME SOURCES...) builds NAME.so, a library that Runnel finds at run time.
function(runnel_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE Runnel::runnel)
  set_target_properties(${name} PROPERTIES PREFIX "" CXX_VISIBILITY_PRESET hidden
                                           VISIBILITY_INLINES_HIDDEN ON)
  # With no build type CMake does not optimise, and a weak form then runs several times slower.
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND NOT CMAKE_CXX_FLAGS MATCHES "(^| )-O")
    message(STATUS "No build type is set, so the plugin ${name} is optimised. "
                   "To debug it, configure with -DCMAKE_BUILD_TYPE=Debug.")
    target_compile_options(${name} BEFORE PRIVATE -O3)
  endif()
  if(PROJECT_VERSION)
    target_compile_definitions(${name} PRIVATE RUNNEL_PLUGIN_VERSION="${PROJECT_VERSION}")
  endif()
endfunction()
