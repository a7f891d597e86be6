#include <fmt/core.h>

#include "mesh_builder.hpp"
#include "reading.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/encoding.hpp"

namespace {

using namespace runnel;

class Gmsh : public Mesh {
 public:
  Gmsh(const Setting& settings, const Context& context) : settings_(settings), context_(context) {}

  CoarseMesh generate() const override {
    const Communicator& ranks = context_.ranks();
    std::string bytes;
    ranks.together([&] {
      if (ranks.is_root()) bytes = msh::read(settings_["file"], context_);
    });
    ranks.broadcast(bytes);
    const msh::Listing listing = msh::Listing::parse(bytes);
    CoarseMesh mesh =
        msh::build_mesh(listing, settings_["file"], settings_["follow_periodic"].flag(), context_);
    if (listing.script_scale != 1 && settings_["scale"].number() != 1) {
      context_.warn(
          fmt::format("{}: the script has scaled the mesh already, with Mesh.ScalingFactor = {}, "
                      "and this scales it again.",
                      settings_["scale"].where(), listing.script_scale));
    }
    warn_of_regions(listing.regions, mesh.cells.size());
    for (Vec& position : mesh.positions) position = settings_["scale"].number() * position;
    return mesh;
  }

 private:
  void warn_of_regions(const std::vector<msh::Listing::Region>& regions, std::size_t cells) const {
    std::string list;
    for (const auto& [name, count] : regions) {
      if (count >= cells) return;
      list += fmt::format("{}\"{}\" has {}", list.empty() ? "" : ", ", decode_text(name, name).utf8,
                          count);
    }
    if (list.empty()) return;
    context_.warn(fmt::format(
        "{}: no one physical surface holds all {} cells ({}), yet the equations are solved on all "
        "of "
        "them. If some are a solid or a hole, leave them out of every Physical Surface.",
        settings_["file"].text(), cells, list));
  }

  Setting settings_;
  const Context& context_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Gmsh>(
      "gmsh",
      "A plane mesh from Gmsh, of triangles, quadrilaterals or both, of order 1 or 2. Its "
      "boundaries "
      "are the physical curves, by name or number; without any, the curves by number.",
      {Parameter::path("file",
                       "A .msh, .unv, .mesh, .vtk or .bdf file; or a .geo file, which is a "
                       "program, and is run."),
       Parameter::number("scale", "Multiplies the coordinates: 1e-3 turns millimetres into metres.")
           .above(0)
           .by_default("1"),
       Parameter::flag("follow_periodic", "Whether the file's periodic curves share their values.")
           .by_default("true")});
}
