runnel_import(cholmod HEADER cholmod.h SUFFIX suitesparse LIBRARIES cholmod)
runnel_bundled_plugin(LIBRARIES Eigen3::Eigen runnel::cholmod)
