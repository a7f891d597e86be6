file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(runnel SHARED ${sources})
add_library(Runnel::runnel ALIAS runnel)
target_include_directories(runnel PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                         $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/src/compat/include>
                                         $<INSTALL_INTERFACE:include> PRIVATE src)
target_compile_features(runnel PUBLIC cxx_std_20)
target_compile_definitions(runnel PRIVATE BOOST_DLL_USE_STD_FS RUNNEL_VERSION="${PROJECT_VERSION}")
# Packs pass only between inline functions, so notes on their calling convention do not apply.
target_compile_options(runnel PUBLIC -Wno-psabi -ffp-contract=fast
                              PRIVATE  -fno-semantic-interposition)
target_link_libraries(runnel PRIVATE runnel::tpetra runnel::muparser Boost::json
                                     fmt::fmt ZLIB::ZLIB Eigen3::Eigen ${CMAKE_DL_LIBS} $<BUILD_INTERFACE:runnel_warnings>)
set_target_properties(runnel PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
                                        SOVERSION 1 VISIBILITY_INLINES_HIDDEN ON)
# Calls within the library then need no look-up when it is loaded.
target_link_options(runnel PRIVATE LINKER:-Bsymbolic-functions)
runnel_merge_sources(runnel)
# Trilinos's headers declare names that clash with ours.
set_source_files_properties(src/parallel/tpetra.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
runnel_embed(runnel pages/page.html pages/page.css pages/page.js pages/convergence.html
             pages/convergence.js pages/traces.js pages/compare.html pages/compare.js ${CHART_JS})
