find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

set(built ${PROJECT_BINARY_DIR}/python/runnel)
set(installed lib/python3/dist-packages/runnel)

Python_add_library(python_core MODULE WITH_SOABI core.cpp)
target_link_libraries(python_core PRIVATE Runnel::runnel pybind11::headers runnel_warnings)
target_include_directories(python_core PRIVATE ${PROJECT_SOURCE_DIR}/plugins/writers/vorticity)
# It only passes calls on, so it is built for speed of compiling.
target_compile_options(python_core PRIVATE -O1)
set_target_properties(python_core PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${built}
                      CXX_VISIBILITY_PRESET hidden INSTALL_RPATH $ORIGIN/../../..)
add_dependencies(product python_core)
install(TARGETS python_core LIBRARY DESTINATION ${installed})

# The build tree links to the sources, so an edit needs no build.
file(GLOB sources CONFIGURE_DEPENDS runnel/*.py runnel/*.pyi runnel/py.typed)
file(MAKE_DIRECTORY ${built})
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME)
  file(CREATE_LINK ${source} ${built}/${name} SYMBOLIC)
endforeach()
install(FILES ${sources} DESTINATION ${installed})

# The package's dependencies, and the tests, need these.
set(Python_EXECUTABLE ${Python_EXECUTABLE} PARENT_SCOPE)
set(Python_VERSION_MINOR ${Python_VERSION_MINOR} PARENT_SCOPE)
