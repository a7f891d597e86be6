find_package(Eigen3 REQUIRED NO_MODULE)
runnel_bundled_plugin(LIBRARIES Eigen3::Eigen)
