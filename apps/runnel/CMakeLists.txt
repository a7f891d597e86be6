find_package(CLI11 REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(runner ${sources})
add_executable(Runnel::runner ALIAS runner)
runnel_merge_sources(runner)
target_link_libraries(runner PRIVATE Runnel::runnel CLI11::CLI11 runnel_warnings)
# It only reads arguments, and optimising the parser takes longer than all its runs.
target_compile_options(runner PRIVATE -O1)
set_target_properties(runner PROPERTIES OUTPUT_NAME runnel
                                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

set(page ${CMAKE_CURRENT_BINARY_DIR}/runnel.1)
add_custom_command(OUTPUT ${page}.gz DEPENDS runner COMMAND runner --manual-page > ${page}
                   COMMAND gzip -9nf ${page})
add_custom_target(manual_page ALL DEPENDS ${page}.gz)
add_dependencies(product runner manual_page)
install(FILES ${page}.gz DESTINATION share/man/man1)
install(FILES completion.bash DESTINATION share/bash-completion/completions RENAME runnel)
