runnel_bundled_plugin(LIBRARIES fmt::fmt)
