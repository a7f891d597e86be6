# Builds the plugin in the present folder, and names the library after the folder.
function(runnel_bundled_plugin)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "" "LIBRARIES")
  get_filename_component(name ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "_test\\.cpp$")
  runnel_add_plugin(${name} ${sources})
  add_dependencies(product ${name})
  target_link_libraries(${name} PRIVATE runnel_warnings ${arg_LIBRARIES})
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY
                                           ${PROJECT_BINARY_DIR}/lib/runnel/plugins
                                           INSTALL_RPATH $ORIGIN/../..)
  install(TARGETS ${name} LIBRARY DESTINATION lib/runnel/plugins)
endfunction()

file(GLOB lists CONFIGURE_DEPENDS */*/CMakeLists.txt)
foreach(list IN LISTS lists)
  get_filename_component(folder ${list} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
