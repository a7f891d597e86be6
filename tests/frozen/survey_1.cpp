// Frozen: see README.md.
// Monitors and a writer, which read the settings and the solution in every way that there is.

#include <algorithm>
#include <fstream>
#include <map>
#include <runnel/monitor.hpp>
#include <runnel/plugin.hpp>
#include <runnel/toolkit/basis.hpp>
#include <runnel/toolkit/bytes.hpp>
#include <runnel/toolkit/coarse_map.hpp>
#include <runnel/toolkit/dual.hpp>
#include <runnel/toolkit/face_integral.hpp>
#include <runnel/toolkit/locator.hpp>
#include <runnel/toolkit/page.hpp>
#include <runnel/toolkit/plot_data.hpp>
#include <runnel/writer.hpp>

using namespace runnel;

namespace {

using Numbers = std::map<std::string, double>;

/// Measures the mesh and the first component of the first field. Each "miss" should be zero.
struct Survey : Monitor {
  Survey(const Setting& settings, const Context& context)
      : coarse(context.coarse_mesh()),
        on(context.boundaries(settings["on"])),
        locator(settings["at"].point()) {}
  std::vector<std::string> quantities() const override {
    return {"area",     "integral",   "cell_miss", "chosen",    "others",      "enclosed",
            "parts",    "hanging",    "node_miss", "levels",    "located",     "images",
            "reaction", "open_level", "plot_miss", "vorticity", "kept_points", "averaged_points"};
  }
  std::vector<double> measure(const Solution& solution) override {
    sums.clear();
    CellState cell;
    for (Index number = 0; number < solution.mesh().cells.size(); ++number) {
      solution.load(number, cell);
      survey_cell(cell, solution.fields()[0]);
      sums["levels"] += solution.mesh().levels[number];
    }
    survey_faces(solution);
    survey_nodes(solution);
    survey_plot(solution);
    sums["located"] = locator.values(solution).at(0);
    sums["open_level"] = solution.has_open_level(solution.fields().back()) ? 1 : 0;
    std::vector<double> result;
    for (const std::string& name : quantities()) result.push_back(sums[name]);
    return result;
  }

  void survey_cell(const CellState& cell, const Field& field) {
    PointState point;
    double& miss = sums["cell_miss"];
    for (int q = 0; q < standard_rule_size(cell.shape); ++q) {
      cell.sample_standard(q, point);
      sums["area"] += standard_rule(cell.shape)[q].weight * point.measure;
    }
    const double* coefficients = &cell.values[cell.offset(field)];
    for (const auto& [local, weight] : gauss_rule(cell.shape, 4)) {
      cell.sample(local, point);
      const Basis basis(cell.shape, field.space, local);
      const Tangents map(Basis(cell.shape, Space::quadratic, local), cell.positions);
      sums["integral"] += weight * map.determinant() * basis.interpolate(coefficients);
      miss += norm(map.gradient(basis, coefficients) - point.gradient(field));
      miss += norm(locate_in_cell(cell.shape, cell.positions, point.position).value() - local);
    }
    for (const Space space :
         {Space::linear, Space::quadratic, Space::quadratic_bubble, Space::discontinuous_linear}) {
      for (int i = 0; i < basis_size(cell.shape, space); ++i)
        miss += std::abs(Basis(cell.shape, space, basis_point(cell.shape, space, i)).values[i] - 1);
    }
  }

  void survey_faces(const Solution& solution) {
    const LocalMesh& mesh = solution.mesh();
    const auto add = [&](const char* name, const std::vector<Face>& faces) {
      each_face_point(solution, faces, [&](Face, double, const PointState& point, double length) {
        sums[name] += length;
        sums["enclosed"] += length * point.position.y * point.normal.y;
      });
    };
    const std::vector<Face> chosen = on.faces(mesh, solution.ranks());
    add("chosen", chosen);
    add("others", on.other_faces(mesh));
    for (const FacePart& part : mesh.face_parts) {
      if (std::ranges::count(chosen, part.face) == 0) continue;
      if (mesh.coarse_cells[part.face.cell] == part.coarse.cell)
        sums["parts"] += part.end - part.start;
    }
  }

  void survey_nodes(const Solution& solution) {
    const LocalMesh& mesh = solution.mesh();
    const auto positions = solution.positions();
    for (const HangingNode& hanging : mesh.hanging_nodes) {
      Vec place;
      for (int k = 0; k < 3; ++k) place += hanging.weights[k] * positions[hanging.masters[k]];
      sums["node_miss"] += norm(place - positions[hanging.node]);
      sums["hanging"] += 1;
    }
    // On one rank only the periodic images add to a node's own number.
    std::vector<double> ones(mesh.node_count(), 1);
    solution.sum_at_nodes(ones, 1);
    solution.sum_at_images(ones, 1);
    const CoarseMap map(coarse);
    const Field& field = solution.fields()[0];
    const std::vector<double> reactions = solution.reactions(field);
    for (Index node = 0; node < mesh.node_count(); ++node) {
      sums["images"] += ones[node] - 1;
      sums["node_miss"] +=
          norm(map(mesh.origins[node], coarse.positions, {}) - mesh.start_positions[node]);
      sums["reaction"] += positions[node].y * reactions[node * field.size()];
    }
  }

  void survey_plot(const Solution& solution) {
    const PlotData plot(solution, PlotData::Jumps::averaged);
    sums["averaged_points"] = size_of(plot.points);
    sums["kept_points"] = size_of(PlotData(solution, PlotData::Jumps::kept).points);
    const PlotData::Array& first = plot.arrays.front();
    for (const Index point : plot.cells.nodes) {
      sums["plot_miss"] += std::abs(first.values[point * first.components] -
                                    Locator(plot.points[point]).values(solution).at(0));
      if (plot.arrays.back().name == "vorticity" &&
          norm(plot.points[point] - locator.point()) < 1e-9)
        sums["vorticity"] = plot.arrays.back().values[point];
    }
  }

  const CoarseMesh& coarse;
  BoundarySelection on;
  Locator locator;
  Numbers sums;
};

/// Stands in for an expression, and gives ten times the time.
struct Tenfold : Function::Evaluator {
  double evaluate(const Arguments& arguments) const override { return 10 * arguments.time; }
  bool uses_time() const override { return true; }
};

/// Reports its own settings, and the results of the functions that need no solution.
struct Echo : Monitor, ExactSolution {
  Echo(const Setting& settings, const Context& context) {
    context.warn("the echo is listening.");
    const Setting& group = settings["group"];
    const Arguments at{{1, 2}, 3, 4, {5, 6}};
    const Vec arrow = evaluate(settings["arrow"].functions(), at);
    numbers = {{"size", settings["size"].number()},
               {"copy", settings["copy"].number()},
               {"count", group["count"].integer()},
               {"flag", group["flag"].flag()},
               {"choice", settings["colour"].text() == "green"},
               {"path", std::ifstream(settings["file"].text()).good()},
               {"absent", !settings["note"].given() && settings.find("other") == nullptr},
               {"list", settings["list"].numbers().back() + settings["list"][0].number()},
               {"named", settings["table"]["second"].number()},
               {"arrow_x", arrow.x},
               {"arrow_y", arrow.y},
               {"own_setting", Setting("key", "here", 8.0).number()},
               {"own_function", Function(std::make_shared<Tenfold>())(at)},
               {"suggests", suggest("gren", {"red", "green"}).find("green") != std::string::npos},
               {"texts", to_text(0.125) == "0.125" && to_text(Vec{1, 0.5}) == "(1, 0.5)"}};
    for (const Field& field : context.fields()) {
      const Setting& given = settings["exact"][field.name];
      if (given.given() && given[0].given()) known[field.id] = given[0].function();
    }
    talk(Communicator(context.ranks().handle()));
    differentiate();
  }

  void talk(const Communicator& ranks) {
    std::array<double, 2> pair{2, 3};
    ranks.sum(pair);
    ranks.max(pair);
    std::string word = ranks.is_root() ? "root" : "";
    ranks.broadcast(word);
    ranks.together([&] { numbers["word"] = size_of(word); });
    numbers["reduced"] = pair[1] / ranks.sum(1.0) + ranks.min(4) + (ranks.any(true) ? 1 : 0);
    numbers["total"] = static_cast<double>(ranks.total(5) + ranks.total_before(7));
    numbers["shared"] = joined(ranks.share(std::vector{6.0, 9.0})).back();
  }

  void differentiate() {
    Dual<1> x = 0.5;
    x.slopes[0] = 1;
    const Dual<1> sum = sqrt(x) + exp(x) + log(x) + sin(x) * cos(x) + tanh(x) - abs(-x) / pow(x, 3);
    numbers["slope"] = sum.slopes[0][Pack::lanes - 1];
  }

  std::vector<std::string> quantities() const override {
    std::vector<std::string> names;
    for (const auto& entry : numbers) names.push_back(entry.first);
    return names;
  }
  std::vector<double> measure(const Solution& /*solution*/) override {
    std::vector<double> values;
    for (const auto& entry : numbers) values.push_back(entry.second);
    return values;
  }
  const Function* exact(const Field& field, int component) const override {
    return component == 0 && known.contains(field.id) ? &known.at(field.id) : nullptr;
  }

  Numbers numbers;
  std::map<Index, Function> known;
};

/// Writes a file for each frame, and at the end a page of what it remembers.
struct Diary : Writer, Stateful {
  Diary(const Setting& settings, const Context& context) : last(settings["fail_after"].integer()) {
    refuse_second<Diary>(settings, context);
  }
  static std::string name_of(const Frame& frame, int number) {
    return "diary" + frame.series + "/" + std::to_string(number) + ".txt";
  }
  void write(const Solution& solution, const Frame& frame, OutputFolder& folder) override {
    if (frame.failed) return folder.write("failed.txt", "failed");
    times["written"].push_back(solution.instant().time);
    folder.write(name_of(frame, frame.number()), to_text(frame.labels.back()));
    if (frame.number() == last) throw Error(Status::write_failed, "the diary is full.");
  }
  void cut_back(const Frame& kept, OutputFolder& folder) override {
    for (int number = kept.number() + 1; folder.has(name_of(kept, number)); ++number) {
      if (folder.remove(name_of(kept, number))) times["removed"].push_back(number);
    }
  }
  void finish(const RunRecord& record, OutputFolder& folder) override {
    const Trace table{
        {"written", "removed", "rows", "efforts"},
        {{1.0 * size_of(times["written"]), 1.0 * size_of(times["removed"]),
          1.0 * size_of(record.trace.column("time")), 1.0 * size_of(record.effort.rows)}}};
    folder.write("diary.json", json_table(table));
    folder.write("diary_summary.json", record.summary);
    folder.write("diary.html",
                 make_page("<p>Dear diary</p>", "let diary;", json_text("a \"day\"")));
  }
  std::string save() const override {
    ByteWriter writer;
    writer(times);
    return writer.bytes;
  }
  void restore(const std::string& bytes) override {
    ByteReader reader(bytes);
    reader(times);
    if (!reader.is_empty()) throw Error(Status::bad_input, "the diary has too many bytes.");
  }
  int last;
  std::map<std::string, std::vector<double>> times;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Survey>("frozen_survey", "Measures the mesh and a field, on one rank.",
                       {Parameter::boundaries("on", "Some faces."),
                        Parameter::number("at", "The position of a node.").vector()});
  registry.add<Echo>(
      "frozen_echo", "Reports its settings.",
      {Parameter::number("size", "A bounded number.").above(0).at_most(10),
       Parameter::number("copy", "Another number.").by_default_as("size"),
       Parameter::group("group",
                        {Parameter::integer("count", "An integer.").at_least(2),
                         Parameter::flag("flag", "A flag.").by_default("true")},
                        "A group."),
       Parameter::choice("colour", {"red", "green"}, "A choice."),
       Parameter::path("file", "A path."), Parameter::text("note", "A text.").optional(),
       Parameter::number("list", "A list.").list(2, 3),
       Parameter::number("table", "Named numbers.").named(),
       Parameter::function("arrow", "x y t s nx ny", "Two expressions.").vector(),
       Parameter::group("exact", {Parameter::per_field("x y t", "A field.")}, "The solution.")});
  registry.add<Diary>("frozen_diary", "A writer, on one rank.",
                      {Parameter::integer("fail_after", "A frame.").by_default("-1")});
}
