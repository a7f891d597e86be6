runnel_bundled_plugin(LIBRARIES fmt::fmt ${CMAKE_DL_LIBS})

configure_file(read_vtu.py ${PROJECT_BINARY_DIR}/lib/runnel/plugins/read_vtu.py COPYONLY)
install(FILES read_vtu.py DESTINATION lib/runnel/plugins)
