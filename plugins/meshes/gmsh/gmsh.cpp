#include <fmt/core.h>

#include "mesh_builder.hpp"
#include "reading.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Gmsh : public Mesh, public RegionMesh {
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
    auto [mesh, regions] =
        msh::build_mesh(listing, settings_["file"], settings_["follow_periodic"].flag(), context_);
    if (listing.script_scale != 1 && settings_["scale"].number() != 1) {
      context_.warn(
          fmt::format("{}: the script has scaled the mesh already, with Mesh.ScalingFactor = {}, "
                      "and this scales it again.",
                      settings_["scale"].where(), listing.script_scale));
    }
    regions_ = std::move(regions);
    for (Vec& position : mesh.positions) position = settings_["scale"].number() * position;
    return std::move(mesh);
  }

  std::vector<Region> regions() const override { return regions_; }

 private:
  Setting settings_;
  const Context& context_;
  mutable std::vector<Region> regions_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Gmsh>(
      "gmsh",
      "A mesh from Gmsh, of order 1 or 2. Its boundaries are the physical curves, or in 3D "
      "surfaces, by name or number; without any, the drawn ones by number. Its regions are the "
      "physical groups of cells. A 3D mesh that is not all hexahedra is cut into tetrahedra.",
      {Parameter::path("file",
                       "A .msh, .unv, .mesh, .vtk or .bdf file; or a .geo file, which is a "
                       "program, and is run."),
       Parameter::number("scale", "Multiplies the coordinates: 1e-3 turns millimetres into metres.")
           .above(0)
           .by_default("1"),
       Parameter::flag("follow_periodic",
                       "Whether the file's periodic boundaries share their values.")
           .by_default("true")},
      Registry::anywhere);
}
