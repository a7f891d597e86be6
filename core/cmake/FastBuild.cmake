# Most of a build's time goes into parsing and instantiating the same headers again and again. With
# RUNNEL_FAST_BUILD, these functions avoid that. The linter turns it off, and sees each file alone.

# Compiles the target's sources of each folder as one unit. Their private names must then differ.
function(runnel_merge_sources target)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    get_filename_component(folder ${source} ABSOLUTE)
    get_filename_component(folder ${folder} DIRECTORY)
    get_filename_component(folder ${folder} NAME)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${RUNNEL_FAST_BUILD} UNITY_BUILD_MODE GROUP)
endfunction()

# Passes its arguments on to target_precompile_headers.
function(runnel_precompile)
  if(RUNNEL_FAST_BUILD)
    target_precompile_headers(${ARGN})
  endif()
endfunction()
