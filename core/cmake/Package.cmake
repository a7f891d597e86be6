# The installed tree, which can be moved. The build tree has the same bin and lib, so plugins can be
# built against either.
include(CMakePackageConfigHelpers)

set(package lib/cmake/Runnel)
install(TARGETS runnel EXPORT RunnelTargets LIBRARY DESTINATION lib)
install(TARGETS runner EXPORT RunnelTargets RUNTIME DESTINATION bin)
install(EXPORT RunnelTargets NAMESPACE Runnel:: DESTINATION ${package})
export(EXPORT RunnelTargets NAMESPACE Runnel:: FILE ${package}/RunnelTargets.cmake)
write_basic_package_version_file(${package}/RunnelConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
foreach(file RunnelConfig.cmake RunnelPlugin.cmake)
  configure_file(core/cmake/${file} ${package}/${file} COPYONLY)
endforeach()
install(FILES core/cmake/RunnelConfig.cmake core/cmake/RunnelPlugin.cmake
              ${PROJECT_BINARY_DIR}/${package}/RunnelConfigVersion.cmake DESTINATION ${package})

file(GLOB_RECURSE templates CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/core core/templates/*)
foreach(file IN LISTS templates)
  configure_file(core/${file} lib/runnel/${file} COPYONLY)
endforeach()
install(DIRECTORY core/templates DESTINATION lib/runnel)
install(DIRECTORY core/include/runnel core/src/compat/include/runnel DESTINATION include)
install(DIRECTORY cases DESTINATION share/runnel PATTERN results EXCLUDE)

# The manual keeps its place among the files that it links to.
set(manual share/doc/runnel)
install(FILES README.md core/cmake/copyright DESTINATION ${manual})
install(DIRECTORY docs DESTINATION ${manual} PATTERN __pycache__ EXCLUDE PATTERN results EXCLUDE)
install(FILES tests/reference/README.md DESTINATION ${manual}/tests/reference)
install(FILES tests/plugins/own_analysis.cpp DESTINATION ${manual}/tests/plugins)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/runnel ${PROJECT_BINARY_DIR}/${manual})
file(CREATE_LINK ../../runnel/cases ${PROJECT_BINARY_DIR}/${manual}/cases SYMBOLIC)
install(FILES ${PROJECT_BINARY_DIR}/${manual}/cases DESTINATION ${manual})

# The runner finds the examples and the manual from the build tree too.
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/cases ${PROJECT_BINARY_DIR}/share/runnel/cases SYMBOLIC)
foreach(name README.md docs)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${name} ${PROJECT_BINARY_DIR}/${manual}/${name} SYMBOLIC)
endforeach()
