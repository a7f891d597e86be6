#include <fmt/core.h>

#include <algorithm>

#include "film.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/page.hpp"
#include "runnel/writer.hpp"

namespace runnel {

extern const std::string_view report_html;
extern const std::string_view analysis_js;
extern const std::string_view picture_js;
extern const std::string_view player_js;
extern const std::string_view profile_js;
extern const std::string_view report_js;
extern const std::string_view scene_js;
extern const std::string_view streamlines_js;
extern const std::string_view three_min_js;
extern const std::string_view traces_js;

namespace {

/// Keeps the first and last rows, and evenly spaced ones between, so that the page stays small.
Trace thinned(const Trace& table, std::size_t stride) {
  Trace result{table.columns, {}};
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    if (row % stride == 0 || row + 1 == table.rows.size()) result.rows.push_back(table.rows[row]);
  }
  return result;
}

class Report : public Writer, public Stateful {
 public:
  Report(const Setting& settings, const Context& context) : context_(context) {
    refuse_second<Report>(settings, context);
  }

  void write(const Solution& solution, const Frame& frame, OutputFolder& /*folder*/) override {
    const report::Picture picture(solution, context_);
    if (!solution.ranks().is_root()) return;
    film_.add(picture, frame.failed ? solution.instant().time : frame.labels.back(), frame);
  }

  void finish(const RunRecord& record, OutputFolder& folder) override {
    constexpr std::size_t most_numbers = 80'000;
    const std::size_t stride =
        1 + record.trace.rows.size() * (record.trace.columns.size() + 3) / most_numbers;
    const std::string data = fmt::format(
        R"({{"summary":{},"rowStride":{},"trace":{},"effort":{},"frames":{},"boundaryPicture":{}}})",
        record.summary, stride, json_table(thinned(record.trace, stride)),
        json_table(thinned(record.effort, stride)), film_.json(),
        json_text(record.boundary_picture));
    std::string script(context_.dimension() == 3 ? three_min_js : "");
    for (const std::string_view part : {traces_js, picture_js, streamlines_js, profile_js, scene_js,
                                        player_js, analysis_js, report_js})
      script.append("\n").append(part);
    folder.write("report.html", make_page(report_html, script, data));
  }

  std::string save() const override { return film_.save(); }
  void restore(const std::string& bytes) override { film_.restore(bytes); }

 private:
  const Context& context_;
  report::Film film_;
};

}  // namespace
}  // namespace runnel

RUNNEL_PLUGIN(registry) {
  registry.add<runnel::Report>(
      "report",
      "One page, report.html, that opens offline. It plays the fields on the moving "
      "mesh, with streamlines and profiles, and plots the monitors. In 3D it shows the surface and "
      "plane cuts. Frames are thinned "
      "to keep it under 10 MB.",
      {}, runnel::Registry::anywhere);
}
