# runnel_add_plugin(NAME SOURCES...) builds NAME.so, a library that Runnel finds at run time.
function(runnel_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE Runnel::runnel)
  set_target_properties(${name} PROPERTIES PREFIX "" CXX_VISIBILITY_PRESET hidden
                                           VISIBILITY_INLINES_HIDDEN ON)
  if(PROJECT_VERSION)
    target_compile_definitions(${name} PRIVATE RUNNEL_PLUGIN_VERSION="${PROJECT_VERSION}")
  endif()
endfunction()
