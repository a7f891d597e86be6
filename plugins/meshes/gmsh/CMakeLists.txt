runnel_bundled_plugin(LIBRARIES fmt::fmt ${CMAKE_DL_LIBS})

# Gmsh's library runs in a process of its own, so that a file that crashes it gives a message.
runnel_import(gmsh HEADER gmsh.h LIBRARIES gmsh)
add_executable(gmsh-reader reader/main.cpp)
target_link_libraries(gmsh-reader PRIVATE runnel::gmsh runnel_warnings)
set_target_properties(gmsh-reader PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/runnel/plugins)
add_dependencies(gmsh gmsh-reader)
install(TARGETS gmsh-reader RUNTIME DESTINATION lib/runnel/plugins)
