// gmsh-reader FILE FORMAT OUT: lists a mesh, for the gmsh plugin. FORMAT is geo, 2 or 4.
// A failure is printed, and gives status 1.

#include <gmsh.h>

#include <cstdlib>
#include <fstream>
#include <iostream>
#include <stdexcept>

#include "../listing.hpp"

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

std::vector<Listing::Group> groups() {
  std::vector<Listing::Group> result;
  gmsh::vectorpair physical;
  gmsh::model::getPhysicalGroups(physical, 1);
  for (const auto& [dimension, number] : physical) {
    Listing::Group& group = result.emplace_back(Listing::Group{number, {}, {}});
    gmsh::model::getPhysicalName(1, number, group.name);
    std::vector<int> curves;
    gmsh::model::getEntitiesForPhysicalGroup(1, number, curves);
    for (const int curve : curves) add_ends(std::abs(curve), group.ends);
  }
  if (!physical.empty()) return result;
  for (const auto& [dimension, curve] : entities(1))
    add_ends(curve, result.emplace_back(Listing::Group{curve, {}, {}}).ends);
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

/// Format 2 gives each line its group, but Gmsh keeps groups by curve, and other programs give all
/// their lines one curve. Reading with the two tags swapped makes a curve of each group.
void regroup_by_line(const std::string& file, std::vector<Listing::Group>& physical) {
  gmsh::clear();
  gmsh::option::setNumber("Mesh.SwitchElementTags", 1);
  gmsh::option::setNumber("Mesh.IgnorePeriodicity", 1);
  gmsh::merge(file);
  for (const auto& [dimension, curve] : entities(1)) {
    for (Listing::Group& group : physical) {
      if (group.number != curve) continue;
      group.ends.clear();
      add_ends(curve, group.ends);
    }
  }
}

Listing read(const std::string& file, const std::string& format) {
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("General.AbortOnError", 2);
  gmsh::option::setNumber("Mesh.IgnorePeriodicity", 0);
  gmsh::option::setNumber("Mesh.ElementOrder", 2);
  gmsh::merge(file);
  Listing listing;
  if (format == "geo" && blocks_of(2, -1).empty())
    gmsh::model::mesh::generate(entities(3).empty() ? 2 : 3);
  std::vector<double> parametric;
  gmsh::model::mesh::getNodes(listing.node_tags, listing.coordinates, parametric, -1, -1, false,
                              false);
  listing.blocks = blocks_of(-1, -1);
  listing.groups = groups();
  listing.links = links();
  gmsh::vectorpair physical;
  gmsh::model::getPhysicalGroups(physical, 1);
  if (format == "2" && !physical.empty()) regroup_by_line(file, listing.groups);
  return listing;
}

}  // namespace

int main(int count, char** words) {
  try {
    if (count != 4) throw std::runtime_error("usage: gmsh-reader FILE geo|2|4 OUT");
    const std::string bytes = read(words[1], words[2]).bytes();
    std::ofstream out(words[3], std::ios::binary);
    if (!(out << bytes << std::flush)) throw std::runtime_error("cannot write a temporary file");
    return 0;
  } catch (const std::exception& failure) {
    std::cout << failure.what();
  } catch (const std::string& message) {
    std::cout << message;
  } catch (...) {
    std::cout << "it gave no reason";
  }
  return 1;
}
