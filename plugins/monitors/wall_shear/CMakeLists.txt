runnel_bundled_plugin()
