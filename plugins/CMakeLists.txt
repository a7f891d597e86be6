# Holds the headers that all plugins read, precompiled with the plugins' own flags.
file(CONFIGURE OUTPUT plugin_headers.cpp CONTENT "")
add_library(plugin_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/plugin_headers.cpp)
target_link_libraries(plugin_headers PRIVATE Runnel::runnel)
target_compile_definitions(plugin_headers PRIVATE RUNNEL_PLUGIN_VERSION="${PROJECT_VERSION}")
set_target_properties(plugin_headers PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                                                VISIBILITY_INLINES_HIDDEN ON EXPORT_COMPILE_COMMANDS OFF)
runnel_precompile(plugin_headers PRIVATE <algorithm> <complex> <filesystem> <functional> <map> <memory> <numeric>
                  <optional> <set> <span> <string> <variant> <vector> <runnel/form.hpp> <runnel/plugin.hpp>)

# Builds the plugin in the present folder, and names the library after the folder.
function(runnel_bundled_plugin)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "" "LIBRARIES")
  get_filename_component(name ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "_test\\.cpp$")
  runnel_add_plugin(${name} ${sources})
  runnel_merge_sources(${name})
  runnel_precompile(${name} REUSE_FROM plugin_headers)
  add_dependencies(product ${name})
  target_link_libraries(${name} PRIVATE runnel_warnings ${arg_LIBRARIES})
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY
                                           ${PROJECT_BINARY_DIR}/lib/runnel/plugins
                                           INSTALL_RPATH $ORIGIN/../..)
  install(TARGETS ${name} LIBRARY DESTINATION lib/runnel/plugins)
endfunction()

# Builds the present folder as a static library that several plugins link.
function(runnel_shared_code name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "_test\\.cpp$")
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC .)
  target_link_libraries(${name} PUBLIC Runnel::runnel ${ARGN} PRIVATE runnel_warnings)
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  runnel_merge_sources(${name})
endfunction()

file(GLOB lists CONFIGURE_DEPENDS */*/CMakeLists.txt)
foreach(list IN LISTS lists)
  get_filename_component(folder ${list} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
