runnel_bundled_plugin(LIBRARIES Eigen3::Eigen)
