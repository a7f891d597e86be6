runnel_bundled_plugin(LIBRARIES fmt::fmt Boost::headers)
find_file(THREE_JS three.min.js PATHS /usr/share/javascript/three REQUIRED)
runnel_embed(report report.html picture.js streamlines.js profile.js scene.js player.js analysis.js report.js
             ${PROJECT_SOURCE_DIR}/core/pages/traces.js ${THREE_JS})
