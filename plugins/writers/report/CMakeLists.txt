runnel_bundled_plugin(LIBRARIES fmt::fmt Boost::headers)
runnel_embed(report report.html picture.js report.js)
