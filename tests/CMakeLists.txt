find_package(Catch2 REQUIRED)
include(Catch)

add_library(test_support STATIC support/program.cpp)
target_include_directories(test_support PUBLIC support)
target_compile_definitions(test_support PRIVATE RUNNEL_SOURCE="${PROJECT_SOURCE_DIR}"
                           RUNNEL_BUILD="${PROJECT_BINARY_DIR}" RUNNEL_MPIEXEC="${MPIEXEC_EXECUTABLE}")
target_link_libraries(test_support PUBLIC Runnel::runnel fmt::fmt ZLIB::ZLIB PRIVATE Boost::json)
# The tests spend their time in the runner, so they are built for speed of compiling.
target_compile_options(test_support PUBLIC -O0)
if(Catch2_VERSION VERSION_LESS 3)
  target_sources(test_support PRIVATE support/catch_main.cpp)
  target_link_libraries(test_support PUBLIC Catch2::Catch2)
else()
  target_link_libraries(test_support PUBLIC Catch2::Catch2WithMain)
endif()

# Plugins that only tests use, each in a folder of its own.
file(GLOB test_plugins CONFIGURE_DEPENDS plugins/*.cpp)
foreach(source IN LISTS test_plugins)
  get_filename_component(name ${source} NAME_WE)
  runnel_add_plugin(${name} ${source})
  target_compile_options(${name} PRIVATE -O1)
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY plugins/${name})
endforeach()

# Tests of the core's parts, in this process.
file(GLOB core_sources CONFIGURE_DEPENDS core/*_test.cpp)
add_executable(core_tests ${core_sources})
target_include_directories(core_tests PRIVATE ${PROJECT_SOURCE_DIR}/core/src)
target_link_libraries(core_tests PRIVATE test_support)

# Tests that start the runner: of the whole program, and those beside each plugin.
file(GLOB program_sources CONFIGURE_DEPENDS program/*_test.cpp installed/*_test.cpp
     ${PROJECT_SOURCE_DIR}/plugins/*/*_test.cpp ${PROJECT_SOURCE_DIR}/plugins/*/*/*_test.cpp)
add_executable(program_tests ${program_sources})
target_link_libraries(program_tests PRIVATE test_support)
add_dependencies(program_tests product)
runnel_precompile(program_tests PRIVATE support/testing.hpp)

# MPI keeps memory until exit, which is no leak of ours.
set(environment ENVIRONMENT ASAN_OPTIONS=detect_leaks=0)
# CMake splits a test's name at a semicolon, and Catch2 2 passes a name that matches no test.
if(Catch2_VERSION VERSION_LESS 3)
  set(must_match EXTRA_ARGS --warn NoTests)
endif()
catch_discover_tests(core_tests ${must_match} PROPERTIES TIMEOUT 600 ${environment})
catch_discover_tests(program_tests ${must_match} TEST_SPEC "~[slow]~[ranks]~[installed]"
                     PROPERTIES TIMEOUT 300 ${environment})
catch_discover_tests(program_tests ${must_match} TEST_SPEC "[ranks]~[slow]"
                     PROPERTIES TIMEOUT 300 PROCESSORS 2 ${environment})
catch_discover_tests(program_tests ${must_match} TEST_SPEC "[slow]"
                     PROPERTIES TIMEOUT 3600 LABELS slow ${environment})
# A sanitized core cannot serve programs that are built without the sanitizers.
if(NOT RUNNEL_SANITIZE)
  catch_discover_tests(program_tests ${must_match} TEST_SPEC "[installed]" PROPERTIES TIMEOUT 300 COST 100)
endif()
add_test(NAME "transfer between meshes on 3 ranks"
         COMMAND ${MPIEXEC_EXECUTABLE} --allow-run-as-root --oversubscribe -n 3 $<TARGET_FILE:core_tests> [transfer])
set_tests_properties("transfer between meshes on 3 ranks" PROPERTIES TIMEOUT 600 ${environment})
add_dependencies(core_tests product)

# The Python package's tests, from the build tree.
if(RUNNEL_PYTHON)
  set(pytest ${Python_EXECUTABLE} -B -m pytest -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/python)
  add_test(NAME "the Python package" COMMAND ${pytest} -m "not slow")
  add_test(NAME "the Python package, at length" COMMAND ${pytest} -m slow)
  set_tests_properties("the Python package" "the Python package, at length" PROPERTIES TIMEOUT 900 ENVIRONMENT
                       "PYTHONPATH=${PROJECT_BINARY_DIR}/python;MPIEXEC=${MPIEXEC_EXECUTABLE}")
  set_tests_properties("the Python package, at length" PROPERTIES LABELS slow)
endif()

# Built elsewhere: by the tests of the installed tree, and by ./dev fuzz. This target gives the
# linter their compile commands.
file(GLOB elsewhere CONFIGURE_DEPENDS frozen/*.cpp fuzz/*.cpp ${PROJECT_SOURCE_DIR}/docs/examples/*.cpp
     ${PROJECT_SOURCE_DIR}/core/templates/*/*.cpp)
add_library(built_elsewhere OBJECT EXCLUDE_FROM_ALL ${elsewhere})
target_include_directories(built_elsewhere PRIVATE ${PROJECT_SOURCE_DIR}/core/src)
target_link_libraries(built_elsewhere PRIVATE Runnel::runnel runnel_warnings)

# The flow kernel as shipped, and with a copy of pack.hpp that has one lane and no dispatch.
set(pack_header ${PROJECT_SOURCE_DIR}/core/include/runnel/toolkit/pack.hpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${pack_header})
file(READ ${pack_header} pack)
string(REPLACE "lanes = 8" "lanes = 1" pack "${pack}")
string(REPLACE "alignas(64) " "" pack "${pack}")
file(CONFIGURE OUTPUT scalar/runnel/toolkit/pack.hpp CONTENT "#define RUNNEL_NO_DISPATCH\n${pack}" @ONLY)
set(flow ${PROJECT_SOURCE_DIR}/plugins/elements/navier_stokes)
foreach(name kernels kernels_scalar limits)
  string(REPLACE _scalar "" stem ${name})
  add_executable(${name} EXCLUDE_FROM_ALL benchmarks/${stem}.cpp ${flow}/kernel.cpp)
  target_include_directories(${name} PRIVATE ${flow})
  target_link_libraries(${name} PRIVATE Runnel::runnel)
endforeach()
target_include_directories(kernels_scalar BEFORE PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/scalar)
target_compile_options(kernels_scalar PRIVATE -fno-tree-vectorize)
# The linter reads the shipped build of these sources.
set_target_properties(kernels_scalar PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
add_custom_target(benchmarks)
add_dependencies(benchmarks product kernels kernels_scalar limits)
