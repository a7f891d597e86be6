// Frozen: see README.md.
// This names every public type, so that the debugging information describes each. It is never run.

#include <runnel/algebraic_mesh.hpp>
#include <runnel/boundary_condition.hpp>
#include <runnel/boundary_selection.hpp>
#include <runnel/cell_state.hpp>
#include <runnel/cells.hpp>
#include <runnel/communicator.hpp>
#include <runnel/context.hpp>
#include <runnel/curve.hpp>
#include <runnel/element.hpp>
#include <runnel/error.hpp>
#include <runnel/estimator.hpp>
#include <runnel/field.hpp>
#include <runnel/forest.hpp>
#include <runnel/function.hpp>
#include <runnel/linear_solver.hpp>
#include <runnel/local_mesh.hpp>
#include <runnel/macro_mesh.hpp>
#include <runnel/manual.hpp>
#include <runnel/mesh.hpp>
#include <runnel/monitor.hpp>
#include <runnel/node_update.hpp>
#include <runnel/parameter.hpp>
#include <runnel/plugin.hpp>
#include <runnel/run.hpp>
#include <runnel/setting.hpp>
#include <runnel/solution.hpp>
#include <runnel/structure.hpp>
#include <runnel/time_stepper.hpp>
#include <runnel/toolkit/anchored_update.hpp>
#include <runnel/toolkit/basis.hpp>
#include <runnel/toolkit/block_mesh.hpp>
#include <runnel/toolkit/bytes.hpp>
#include <runnel/toolkit/coarse_map.hpp>
#include <runnel/toolkit/curves.hpp>
#include <runnel/toolkit/dual.hpp>
#include <runnel/toolkit/face_integral.hpp>
#include <runnel/toolkit/faces.hpp>
#include <runnel/toolkit/fluid_load.hpp>
#include <runnel/toolkit/linear_algebra.hpp>
#include <runnel/toolkit/locator.hpp>
#include <runnel/toolkit/pack.hpp>
#include <runnel/toolkit/pack_map.hpp>
#include <runnel/toolkit/page.hpp>
#include <runnel/toolkit/plot_data.hpp>
#include <runnel/toolkit/quadrature.hpp>
#include <runnel/toolkit/weak_form.hpp>
#include <runnel/trace.hpp>
#include <runnel/types.hpp>
#include <runnel/writer.hpp>

using namespace runnel;

/// Gives each type an exported function of its own, by which `abidiff` finds it.
template <class Type>
[[gnu::used]] int probe(Type* /*object*/) {
  return sizeof(Type);
}

template int probe(Anchor*);
template int probe(AlgebraicRule*);
template int probe(AlgebraicMesh*);
template int probe(BoundaryCondition*);
template int probe(BoundaryNode*);
template int probe(FixedValues*);
template int probe(FixedValues::Target*);
template int probe(FaceLoad*);
template int probe(LevelCondition*);
template int probe(BoundarySelection*);
template int probe(PointState*);
template int probe(CellState*);
template int probe(CellShape*);
template int probe(Face*);
template int probe(Cells*);
template int probe(Communicator*);
template int probe(Context*);
template int probe(Instant*);
template int probe(Sensitivity*);
template int probe(Curve*);
template int probe(CellBlock*);
template int probe(Element*);
template int probe(ErrorFlux*);
template int probe(Fluid*);
template int probe(ShapeDerivative*);
template int probe(Status*);
template int probe(Error*);
template int probe(Estimator*);
template int probe(Space*);
template int probe(Field*);
template int probe(Leaf*);
template int probe(Connectivity*);
template int probe(Mark*);
template int probe(Forest*);
template int probe(Arguments*);
template int probe(Function*);
template int probe(Function::Evaluator*);
template int probe(SystemDetails*);
template int probe(LinearSystem*);
template int probe(LinearSolver*);
template int probe(Preconditioner*);
template int probe(CellPoint*);
template int probe(HangingNode*);
template int probe(FacePart*);
template int probe(LocalMesh*);
template int probe(MacroBlock*);
template int probe(MacroMesh*);
template int probe(Boundary*);
template int probe(CurvedFace*);
template int probe(CoarseMesh*);
template int probe(Mesh*);
template int probe(Monitor*);
template int probe(ExactSolution*);
template int probe(NodeUpdate*);
template int probe(Parameter*);
template int probe(Parameter::Type*);
template int probe(Parameter::Repeat*);
template int probe(Parameter::Repeat::As*);
template int probe(ComponentType*);
template int probe(Registry*);
template int probe(PluginEntry*);
template int probe(Runtime*);
template int probe(PluginSearch*);
template int probe(Case*);
template int probe(RunOptions*);
template int probe(SolverCounts*);
template int probe(RunResult*);
template int probe(ConvergenceOptions*);
template int probe(ConvergenceOptions::In*);
template int probe(Setting*);
template int probe(Setting::Absent*);
template int probe(Setting::Compound*);
template int probe(Solution*);
template int probe(UnknownGroup*);
template int probe(Term*);
template int probe(TermState*);
template int probe(Structure*);
template int probe(Schedule*);
template int probe(TimeStepper*);
template int probe(AnchoredUpdate*);
template int probe(TransfiniteRule*);
template int probe(Basis*);
template int probe(Tangents*);
template int probe(BlockMesh*);
template int probe(BlockMesh::Block*);
template int probe(ByteWriter*);
template int probe(ByteReader*);
template int probe(CoarseMap*);
template int probe(MovingPoint*);
template int probe(MovingPoint::Term*);
template int probe(FluidLoad*);
template int probe(FluidLoad::Piece*);
template int probe(FluidLoad::Piece::Point*);
template int probe(Locator*);
template int probe(Pack*);
template int probe(PackMap*);
template int probe(PlotData*);
template int probe(PlotData::Array*);
template int probe(PlotData::Jumps*);
template int probe(QuadraturePoint*);
template int probe(Trace*);
template int probe(Vec*);
template int probe(Component*);
template int probe(Stateful*);
template int probe(OutputFolder*);
template int probe(Frame*);
template int probe(RunRecord*);
template int probe(Writer*);
template int probe(Dual<1>*);
template int probe(WeakPoint<Pack, 1>*);
template int probe(WeakTerms<Pack, 1>*);
template int probe(Index*);
template int probe(GlobalIndex*);

// The debugging information does not show these, but calls between libraries depend on them.
static_assert(alignof(Pack) == 64);
static_assert(std::is_trivially_copyable_v<Vec> && std::is_trivially_copyable_v<Face>);
