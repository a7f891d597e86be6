// gmsh-reader FILE KIND FOLDER: writes FOLDER/listing, for the gmsh plugin. KIND is "script",
// "by-element" for a mesh whose elements carry their own groups, or "mesh".
// Gmsh's warnings and errors are printed. A failure gives status 1.

#include <gmsh.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <map>

#include <stdexcept>

#include "../listing.hpp"
#include "vtk_groups.hpp"

namespace {

using runnel::msh::Listing;

struct ElementType {
  explicit ElementType(int type) {
    int order = 0;
    int corners = 0;
    std::vector<double> local;
    gmsh::model::mesh::getElementProperties(type, name, dimension, order, nodes, local, corners);
  }
  std::string name;
  int dimension = 0;
  int nodes = 0;
};

std::vector<Listing::Block> blocks_of(int dimension, int entity) {
  std::vector<int> types;
  std::vector<Listing::Tags> tags;
  std::vector<Listing::Tags> nodes;
  gmsh::model::mesh::getElements(types, tags, nodes, dimension, entity);
  std::vector<Listing::Block> blocks;
  for (std::size_t i = 0; i < types.size(); ++i) {
    const ElementType type(types[i]);
    blocks.push_back({types[i], type.dimension, type.name, std::move(nodes[i])});
  }
  return blocks;
}

void add_ends(int curve, Listing::Tags& ends) {
  for (const Listing::Block& block : blocks_of(1, curve)) {
    const std::size_t size = ElementType(block.type).nodes;
    for (std::size_t at = 0; at < block.nodes.size(); at += size)
      ends.insert(ends.end(), {block.nodes[at], block.nodes[at + 1]});
  }
}

gmsh::vectorpair entities(int dimension) {
  gmsh::vectorpair result;
  gmsh::model::getEntities(result, dimension);
  return result;
}

gmsh::vectorpair physical_groups(int dimension) {
  gmsh::vectorpair result;
  gmsh::model::getPhysicalGroups(result, dimension);
  return result;
}

std::vector<int> members_of(int dimension, int group) {
  std::vector<int> members;
  gmsh::model::getEntitiesForPhysicalGroup(dimension, group, members);
  return members;
}

std::size_t cell_count(int surface) {
  std::size_t count = 0;
  for (const Listing::Block& block : blocks_of(2, surface))
    count += block.nodes.size() / ElementType(block.type).nodes;
  return count;
}

/// The physical curves; or if there are none, each curve under its own number.
std::vector<Listing::Group> groups() {
  std::vector<Listing::Group> result;
  for (const auto& [dimension, number] : physical_groups(1)) {
    Listing::Group& group = result.emplace_back(Listing::Group{number, {}, {}});
    gmsh::model::getPhysicalName(1, number, group.name);
    for (const int curve : members_of(1, number)) {
      const auto first = std::ssize(group.ends);
      add_ends(std::abs(curve), group.ends);
      // A group holds a curve backwards if its script lists the curve with a minus sign.
      std::vector<int> signed_groups;
      gmsh::model::getPhysicalGroupsForEntity(1, std::abs(curve), signed_groups);
      if (std::ranges::count(signed_groups, -number) > 0)
        std::reverse(group.ends.begin() + first, group.ends.end());
    }
  }
  if (!result.empty()) return result;
  for (const auto& [dimension, curve] : entities(1))
    add_ends(curve, result.emplace_back(Listing::Group{curve, {}, {}}).ends);
  return result;
}

std::vector<Listing::Region> regions() {
  std::vector<Listing::Region> result;
  for (const auto& [dimension, number] : physical_groups(2)) {
    Listing::Region& region = result.emplace_back();
    gmsh::model::getPhysicalName(2, number, region.name);
    if (region.name.empty()) region.name = std::to_string(number);
    for (const int surface : members_of(2, number)) region.cells += cell_count(std::abs(surface));
  }
  return result;
}

/// Gmsh numbers the elements of a VTK file from 1, in the file's order.
std::vector<Listing::Group> groups_from(const std::vector<std::int64_t>& group_of_element) {
  std::map<std::int64_t, Listing::Tags> ends;
  std::vector<int> types;
  std::vector<Listing::Tags> tags;
  std::vector<Listing::Tags> nodes;
  gmsh::model::mesh::getElements(types, tags, nodes, 1);
  for (std::size_t i = 0; i < types.size(); ++i) {
    const std::size_t size = ElementType(types[i]).nodes;
    for (std::size_t k = 0; k < tags[i].size(); ++k) {
      Listing::Tags& own = ends[group_of_element.at(tags[i][k] - 1)];
      own.insert(own.end(), {nodes[i][k * size], nodes[i][k * size + 1]});
    }
  }
  std::vector<Listing::Group> result;
  for (auto& [number, own] : ends) result.push_back({static_cast<int>(number), {}, std::move(own)});
  return result;
}

std::vector<Listing::Link> links() {
  std::vector<Listing::Link> result;
  for (const auto& [dimension, entity] : entities(-1)) {
    Listing::Link link;
    int original = 0;
    std::vector<double> transform;
    if (dimension < 2)
      gmsh::model::mesh::getPeriodicNodes(dimension, entity, original, link.images, link.originals,
                                          transform);
    if (link.images.empty()) continue;
    if (dimension == 1) add_ends(entity, link.ends);
    result.push_back(std::move(link));
  }
  return result;
}

/// Format 2 gives each element its group, but Gmsh keeps groups by curve and surface, and other
/// programs put all their lines on one curve. Reading with the two tags swapped makes a curve or a
/// surface of each group.
void regroup_by_element(const std::string& file, Listing& listing) {
  const bool has_curves = !physical_groups(1).empty();
  const gmsh::vectorpair surfaces = physical_groups(2);
  gmsh::clear();
  gmsh::option::setNumber("Mesh.SwitchElementTags", 1);
  gmsh::option::setNumber("Mesh.IgnorePeriodicity", 1);
  gmsh::merge(file);
  const auto exists = [](const std::pair<int, int>& entity) {
    return std::ranges::count(entities(entity.first), entity) > 0;
  };
  for (Listing::Group& group : listing.groups) {
    if (!has_curves || !exists({1, group.number})) continue;
    group.ends.clear();
    add_ends(group.number, group.ends);
  }
  for (std::size_t i = 0; i < surfaces.size(); ++i) {
    if (exists(surfaces[i])) listing.regions[i].cells = cell_count(surfaces[i].second);
  }
}

Listing list_mesh(const std::string& file, bool groups_by_element) {
  gmsh::option::setNumber("Mesh.IgnorePeriodicity", 0);
  gmsh::option::setNumber("Mesh.PartitionConvertMsh2", 0);  // It would lose the physical curves.
  gmsh::merge(file);
  Listing listing;
  std::vector<double> parametric;
  gmsh::model::mesh::getNodes(listing.node_tags, listing.coordinates, parametric, -1, -1, false,
                              false);
  listing.blocks = blocks_of(-1, -1);
  listing.groups = groups();
  listing.regions = regions();
  listing.links = links();
  listing.has_physical_groups = !physical_groups(-1).empty();
  if (groups_by_element && listing.has_physical_groups) regroup_by_element(file, listing);
  if (file.ends_with(".vtk")) {
    if (const auto numbers = runnel::msh::vtk_cell_groups(file); !numbers.empty())
      listing.groups = groups_from(numbers);
  }
  return listing;
}

/// Meshes what a script drew, unless the script did, and lets Gmsh save it. So the mesh has been
/// through every rule that Gmsh applies on saving: its choice of elements, its scaling, and so on.
void save_drawing(const std::string& file) {
  gmsh::model::geo::synchronize();
  const bool names_surfaces = !physical_groups(2).empty();
  const bool is_solid = !physical_groups(3).empty() || (!names_surfaces && !entities(3).empty());
  if (blocks_of(2, -1).empty()) gmsh::model::mesh::generate(is_solid ? 3 : 2);
  // Without a physical surface Gmsh may save no cells at all, which nobody can mean.
  if (!names_surfaces) {
    gmsh::option::setNumber("Mesh.SaveAll", 1);
  } else if (physical_groups(1).empty()) {
    for (const auto& [dimension, curve] : entities(1))
      gmsh::model::addPhysicalGroup(1, {curve}, curve);
  }
  gmsh::option::setNumber("Mesh.MshFileVersion", 4.1);
  gmsh::option::setNumber("Mesh.Binary", 1);
  gmsh::option::setNumber("Mesh.SaveParametric", 0);
  gmsh::option::setNumber("Mesh.PartitionSplitMeshFiles", 0);
  gmsh::write(file);
  gmsh::clear();
}

/// Runs a step of the work, prints its failure as Gmsh prints one, and returns the exit status.
template <class Step>
int status_of(const Step& step) {
  try {
    step();
    return 0;
  } catch (const std::exception& failure) {
    std::cout << "Error   : " << failure.what() << std::endl;
  } catch (const std::string& message) {
    std::cout << "Error   : " << message << std::endl;
  } catch (...) {
    std::cout << "Error   : it gave no reason" << std::endl;
  }
  return 1;
}

void write_listing(Listing listing, const std::string& folder) {
  std::ofstream out(folder + "/listing", std::ios::binary);
  out << listing.bytes();
  out.close();
  if (!out) throw std::runtime_error("cannot write a temporary file in " + folder);
}

void list_drawing(const std::string& folder) {
  save_drawing(folder + "/saved.msh");
  Listing listing = list_mesh(folder + "/saved.msh", false);
  gmsh::option::getNumber("Mesh.ScalingFactor", listing.script_scale);
  write_listing(std::move(listing), folder);
}

/// The folder for the listing, while a script runs. `Exit;` ends the process from inside Gmsh, and
/// the work is then finished on the way out.
const char* folder_of_running_script = nullptr;

void finish_after_exit() {
  if (folder_of_running_script != nullptr)
    std::_Exit(status_of([] { list_drawing(folder_of_running_script); }));
}

void read(const std::string& file, const std::string& kind, const char* folder) {
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 1);
  gmsh::option::setNumber("General.Verbosity", 2);
  gmsh::option::setNumber("General.AbortOnError", 2);
  if (kind != "script") return write_listing(list_mesh(file, kind == "by-element"), folder);
  gmsh::option::setNumber("Mesh.ElementOrder", 2);
  std::atexit(finish_after_exit);
  folder_of_running_script = folder;
  gmsh::merge(file);
  folder_of_running_script = nullptr;
  list_drawing(folder);
}

}  // namespace

int main(int count, char** words) {
  const int status = status_of([&] {
    if (count != 4)
      throw std::runtime_error("usage: gmsh-reader FILE script|by-element|mesh FOLDER");
    read(words[1], words[2], words[3]);
  });
  folder_of_running_script = nullptr;
  return status;
}
