runnel_import(umfpack HEADER umfpack.h SUFFIX suitesparse LIBRARIES umfpack)
runnel_bundled_plugin(LIBRARIES runnel::umfpack)
