# The installed tree, which can be moved, and its Debian package. The build tree has the same bin
# and lib, so plugins can be built against either.
include(CMakePackageConfigHelpers)

set(package lib/cmake/Runnel)
install(TARGETS runnel EXPORT RunnelTargets LIBRARY DESTINATION lib)
install(TARGETS runner RUNTIME DESTINATION bin)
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
install(DIRECTORY cases DESTINATION share/runnel)
install(DIRECTORY docs DESTINATION share/doc/runnel)
install(FILES README.md DESTINATION share/doc/runnel)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME runnel)
set(CPACK_PACKAGE_CONTACT "The Runnel developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${PROJECT_BINARY_DIR}/lib)
# What dpkg-shlibdeps cannot see: MPI's own files, and a BLAS that is fast.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, libopenblas0-serial | libopenblas0")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, gmsh, paraview, python3-vtk9")
include(CPack)
