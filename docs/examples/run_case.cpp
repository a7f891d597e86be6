#include <iostream>
#include <runnel/run.hpp>

int main(int count, char** words) {
  const runnel::Runtime runtime;  // Starts MPI.
  try {
    const runnel::Case input{count > 1 ? words[1] : "case.json", {"time.steps=40"}};
    const runnel::RunResult result = runnel::run(runtime, input);
    if (runtime.ranks().is_root()) std::cout << result.trace.column("control.u").back() << '\n';
  } catch (const std::exception& failure) {
    return runtime.report(failure);
  }
}
