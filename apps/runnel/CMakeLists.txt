find_package(CLI11 REQUIRED)
add_executable(runner main.cpp)
target_link_libraries(runner PRIVATE Runnel::runnel CLI11::CLI11 runnel_warnings)
# It only reads arguments, and optimising the parser takes longer than all its runs.
target_compile_options(runner PRIVATE -O1)
set_target_properties(runner PROPERTIES OUTPUT_NAME runnel
                                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(product runner)
