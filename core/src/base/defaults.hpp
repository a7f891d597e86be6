#pragma once

// The one place where the core names bundled plugins, or gives advice in the terms of a flow. The
// rest of the core knows only fields, meshes and equations.

namespace runnel::defaults {

// The bundled components that a case gets where it names none.
inline constexpr const char* linear_solver = R"({"type": "direct"})";
inline constexpr const char* time_stepper = R"({"type": "steady"})";
inline constexpr const char* steady_at = R"({{"type": "steady", "at": {}}})";
inline constexpr const char* writers = R"([{"type": "vtk"}, {"type": "report"}])";
inline constexpr const char* forest = R"({"type": "p4est"})";
inline constexpr const char* table_type = R"("table")";
inline constexpr const char* tables_help =
    "Data files for expressions to call. These are functions whose type is table, unless they say "
    "otherwise.";
inline constexpr const char* smoother_advice = R"(Write "node_update": {"type": "elastic"}.)";
inline constexpr const char* forest_help =
    "Does local refinement. Absent: p4est, if one is needed.";

// What the core's findings mean for a flow.
inline constexpr const char* enclosed = "the flow is enclosed";
inline constexpr const char* net_flux_advice =
    "No incompressible flow can do that. Balance inflow and outflow, or leave a boundary open.";
inline constexpr const char* coarse_flux_advice = "Refine the inlets and outlets.";
inline constexpr const char* needless_gauge =
    "this takes the place of one equation of mass. Unless the flow has that value there anyway, "
    "fluid is created or lost at the point.";
inline constexpr const char* homotopy_meaning = "which from rest are steps in the Reynolds number";
inline constexpr const char* free_vector_advice =
    "That leaves an opening, free of traction, and not a wall. For a wall add no_slip; for an "
    "opening add outflow, or a traction of zero.";
inline constexpr const char* singular_advice =
    "a steady case must fix each velocity component, and each scalar field, somewhere. It must "
    "also hold each solid against rigid motion, and balance the flow into and out of a fluid.";

// Advice on meshes and their motion.
inline constexpr const char* unfollowed_wall_advice =
    "The mesh has no rule for that boundary; try a node update that needs none, such as elastic. A "
    "tube needs macro_element.";
inline constexpr const char* triangle_advice =
    "Recombine them (in Gmsh: Mesh.RecombineAll = 1; Mesh.SubdivisionAlgorithm = 1;)";
inline constexpr const char* tetrahedron_advice =
    "Split them into hexahedra (in Gmsh: Mesh.SubdivisionAlgorithm = 2;)";
inline constexpr const char* seam_advice =
    "To join them in Gmsh, put Coherence; before the physical groups. To cut a hole, use "
    "BooleanDifference.";
inline constexpr const char* periodic_file_advice =
    "If they are meant as separate ends, set mesh.follow_periodic to false.";

}  // namespace runnel::defaults
