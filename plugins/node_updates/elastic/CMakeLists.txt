runnel_import(cholmod HEADER cholmod.h SUFFIX suitesparse LIBRARIES cholmod)
# OpenMP's library is needed only to keep CHOLMOD from starting threads.
find_package(OpenMP REQUIRED COMPONENTS CXX)
runnel_bundled_plugin(LIBRARIES Eigen3::Eigen runnel::cholmod ${OpenMP_CXX_LIBRARIES})
