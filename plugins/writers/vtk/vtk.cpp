#include <fmt/core.h>

#include <bit>
#include <cstdint>
#include <set>

#include "../vorticity/vorticity.hpp"
#include "runnel/plugin.hpp"
#include "runnel/writer.hpp"

namespace {

using namespace runnel;

std::string escaped(std::string_view text) {
  std::string result;
  for (const char letter : text) {
    const bool special = std::string_view("<>&\"'").find(letter) != std::string_view::npos;
    if (special) result += fmt::format("&#{};", static_cast<int>(letter));
    if (!special) result += letter >= 0 && letter < ' ' ? ' ' : letter;
  }
  return result;
}

std::string file_start(const char* type) {
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"1.0\" byte_order=\"{}\" "
      "header_type=\"UInt64\">\n",
      type, std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian");
}

/// In files of version 1.0, a Lagrange hexahedron has its last two edges the other way round.
std::vector<Index> nodes_in_file_order(const Cells& cells) {
  std::vector<Index> nodes = cells.nodes;
  for (Index cell = 0; cell < cells.size(); ++cell) {
    if (cells.shapes[cell] == CellShape::hexahedron)
      std::swap(nodes[cells.starts[cell] + 18], nodes[cells.starts[cell] + 19]);
  }
  return nodes;
}

/// Vectors get three components, as viewers expect.
int stored_components(const NodalFields::Array& array) {
  return array.components.size() == 2 ? 3 : size_of(array.components);
}

std::string attributes(const char* type, std::string_view name, int components) {
  return fmt::format(R"(type="{}" Name="{}" NumberOfComponents="{}")", type, escaped(name),
                     components);
}

/// One rank's `.vtu` file: XML, then the arrays as raw bytes.
class Piece {
 public:
  Piece(const NodalFields& data, const LocalMesh& mesh) {
    bytes_.reserve(data.points.size() * sizeof(Vec) * (data.arrays.size() + 2));
    xml_ =
        file_start("UnstructuredGrid") +
        fmt::format(
            "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<PointData>\n",
            data.points.size(), data.cells.size());
    for (const NodalFields::Array& array : data.arrays) add_field(array);
    xml_ += "</PointData>\n<CellData>\n";
    add(attributes("Int32", "level", 1), std::span(mesh.levels));
    add(attributes("Int32", "coarse_cell", 1), std::span(mesh.coarse_cells));
    xml_ += "</CellData>\n<Points>\n";
    add(attributes("Float64", "Points", 3), std::span(data.points));
    xml_ += "</Points>\n<Cells>\n";
    const std::vector<Index> nodes = nodes_in_file_order(data.cells);
    add(attributes("Int32", "connectivity", 1), std::span(nodes));
    add(attributes("Int32", "offsets", 1), std::span(data.cells.starts).subspan(1));
    // VTK's numbers for its quadratic cells, by `CellShape`. Hexahedra are Lagrange cells, since
    // VTK 9.1 cannot integrate over its triquadratic ones.
    constexpr std::array<std::uint8_t, 5> type_of_shape{28, 22, 21, 24, 72};
    std::vector<std::uint8_t> types;
    for (const CellShape shape : data.cells.shapes)
      types.push_back(type_of_shape[static_cast<std::size_t>(shape)]);
    add(attributes("UInt8", "types", 1), std::span(types));
    xml_ += "</Cells>\n</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_";
    xml_.reserve(xml_.size() + bytes_.size() + 64);
    xml_.append(bytes_).append("\n</AppendedData>\n</VTKFile>\n");
  }

  const std::string& text() const { return xml_; }

 private:
  template <class Number>
  void add(const std::string& description, std::span<Number> numbers) {
    xml_ += fmt::format("<DataArray {} format=\"appended\" offset=\"{}\"/>\n", description,
                        bytes_.size());
    const std::uint64_t size = numbers.size_bytes();
    bytes_.append(reinterpret_cast<const char*>(&size), sizeof size);
    bytes_.append(reinterpret_cast<const char*>(numbers.data()), size);
  }

  void add_field(const NodalFields::Array& array) {
    const std::string description = attributes("Float64", array.name, stored_components(array));
    if (array.components.size() != 2) return add(description, std::span(array.values));
    std::vector<Vec> vectors(array.values.size() / 2);
    for (std::size_t i = 0; i < vectors.size(); ++i)
      vectors[i] = {array.values[2 * i], array.values[2 * i + 1]};
    add(description, std::span(vectors));
  }

  std::string xml_;
  std::string bytes_;
};

/// The `.pvtu` file that joins the ranks' pieces.
std::string list_of_pieces(const NodalFields& data, const std::string& stem, int ranks) {
  const auto array = [](const char* type, std::string_view name, int components) {
    return fmt::format("<PDataArray {}/>\n", attributes(type, name, components));
  };
  std::string xml =
      file_start("PUnstructuredGrid") + "<PUnstructuredGrid GhostLevel=\"0\">\n<PPointData>\n";
  for (const NodalFields::Array& field : data.arrays)
    xml += array("Float64", field.name, stored_components(field));
  xml += "</PPointData>\n<PCellData>\n" + array("Int32", "level", 1) +
         array("Int32", "coarse_cell", 1) + "</PCellData>\n<PPoints>\n" +
         array("Float64", "Points", 3) + "</PPoints>\n";
  for (int rank = 0; rank < ranks; ++rank)
    xml += fmt::format("<Piece Source=\"{}_{}.vtu\"/>\n", stem, rank);
  return xml + "</PUnstructuredGrid>\n</VTKFile>\n";
}

class Vtk : public Writer {
 public:
  Vtk(const Setting& settings, const Context& context) { refuse_second<Vtk>(settings, context); }

  void write(const Solution& solution, const Frame& frame, OutputFolder& folder) override {
    const Communicator& ranks = solution.ranks();
    if (solution.fields().empty()) return;
    NodalFields data(solution, NodalFields::Jumps::kept);
    add_vorticity(solution, data);
    const std::string series = "fields" + frame.series;
    const std::string stem = frame.failed ? "failed" : frame_stem(frame.number());
    const std::string path = series + '/' + stem;
    ranks.together([&] {
      folder.write(ranks.size() == 1 ? path + ".vtu" : fmt::format("{}_{}.vtu", path, ranks.rank()),
                   Piece(data, solution.mesh()).text());
    });
    ranks.together([&] {
      if (!ranks.is_root()) return;
      if (ranks.size() > 1) folder.write(path + ".pvtu", list_of_pieces(data, stem, ranks.size()));
      if (!frame.failed) folder.write(series + ".pvd", collection(frame, folder));
    });
  }

  void cut_back(const Frame& last, OutputFolder& folder) override {
    const auto remove = [&](const std::string& stem) {
      const std::string path = fmt::format("fields{}/{}", last.series, stem);
      int pieces = 0;
      while (folder.remove(fmt::format("{}_{}.vtu", path, pieces))) ++pieces;
      const bool parallel = folder.remove(path + ".pvtu");
      return folder.remove(path + ".vtu") || parallel || pieces > 0;
    };
    remove("failed");
    for (int number = last.number() + 1; remove(frame_stem(number));) ++number;
    const std::string series = "fields" + last.series + ".pvd";
    if (folder.has(series)) folder.write(series, collection(last, folder));
  }

 private:
  static std::string frame_stem(int number) { return fmt::format("frame_{:05}", number); }

  std::string collection(const Frame& frame, const OutputFolder& folder) {
    // A resumed run may have had other ranks, so each frame's kind of file is looked up, once.
    if (frame.series != series_) files_.clear();
    series_ = frame.series;
    for (int number = size_of(files_); number <= frame.number(); ++number) {
      const std::string path = fmt::format("fields{}/{}", frame.series, frame_stem(number));
      const bool is_in_pieces = folder.has(path + ".pvtu");
      files_.push_back(path + (is_in_pieces ? ".pvtu" : ".vtu"));
    }
    // Viewers merge frames that have the same time, as those of a sweep up and back would.
    const bool repeats =
        std::set(frame.labels.begin(), frame.labels.end()).size() < frame.labels.size();
    std::string xml = file_start("Collection") + "<Collection>\n";
    for (int number = 0; number <= frame.number(); ++number) {
      xml += fmt::format("<DataSet timestep=\"{}\" file=\"{}\"/>\n",
                         repeats ? number : frame.labels[number], files_[number]);
    }
    return xml + "</Collection>\n</VTKFile>\n";
  }

  std::string series_;
  std::vector<std::string> files_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Vtk>("vtk",
                    "Fields for ParaView and VisIt. Open fields.pvd; the frames are binary, "
                    "with quadratic cells and a piece per rank.",
                    {}, Registry::anywhere);
}
