#include "program.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>
#include <cmath>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <utility>

namespace runnel::testing {

namespace fs = std::filesystem;

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

std::string source(const std::string& path) { return RUNNEL_SOURCE "/" + path; }
std::string built(const std::string& path) { return RUNNEL_BUILD "/" + path; }
Words test_plugin(const std::string& name) {
  return {"--plugin-path", built("tests/plugins/" + name)};
}

std::string read_file(const std::string& path) {
  std::ifstream in(path, std::ios::binary);
  if (!in) throw std::runtime_error("cannot read " + path);
  std::ostringstream text;
  text << in.rdbuf();
  return text.str();
}

Trace read_csv(const std::string& path) {
  Trace trace;
  std::istringstream lines(read_file(path));
  for (std::string line; std::getline(lines, line);) {
    const bool header = trace.columns.empty();
    if (!header) trace.rows.emplace_back();
    std::istringstream cells(line);
    for (std::string cell; std::getline(cells, cell, ',');) {
      if (header) trace.columns.push_back(cell);
      if (!header) trace.rows.back().push_back(std::strtod(cell.c_str(), nullptr));
    }
  }
  return trace;
}

Trace reference(const std::string& name) {
  return read_csv(source("tests/reference/" + name + ".csv"));
}

Scratch::Scratch() : path_(fs::temp_directory_path() / "runnel-test-XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make " + path_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string Scratch::write(const std::string& name, const std::string& contents) const {
  fs::create_directories(fs::path(*this / name).parent_path());
  std::ofstream(*this / name, std::ios::binary) << contents;
  return *this / name;
}

bool Scratch::has(const std::string& name) const { return fs::exists(*this / name); }

int Exit::count(const std::string& text) const {
  int found = 0;
  for (auto at = output.find(text); at != std::string::npos; at = output.find(text, at + 1))
    ++found;
  return found;
}

Process::Process(const Words& command) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, 1, (scratch_ / "output").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  posix_spawn_file_actions_adddup2(&actions, 1, 2);
  const int failure = posix_spawnp(&id_, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) throw std::runtime_error("cannot start " + command[0]);
}

Process::~Process() {
  if (id_ == 0) return;
  signal(SIGKILL);
  waitpid(id_, nullptr, 0);
}

void Process::signal(int number) const {
  if (id_ != 0) kill(id_, number);
}

Exit Process::wait() {
  int status = 0;
  rusage usage{};
  wait4(std::exchange(id_, 0), &status, 0, &usage);
  return {WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status),
          read_file(scratch_ / "output"), static_cast<double>(usage.ru_maxrss) / 1024};
}

Exit execute(const Words& command) { return Process(command).wait(); }

Words runner(const Words& arguments, int ranks) {
  const Words launcher{RUNNEL_MPIEXEC,
                       "--allow-run-as-root",
                       "--oversubscribe",
                       "--bind-to",
                       "none",
                       "--mca",
                       "pml",
                       "ob1",
                       "--mca",
                       "btl",
                       "self,vader",
                       "--mca",
                       "mpi_yield_when_idle",
                       "1",
                       "--mca",
                       "odls_base_sigkill_timeout",
                       "0",
                       "-n",
                       std::to_string(ranks)};
  return (ranks > 1 ? launcher : Words()) + Words{built("bin/runnel")} + arguments;
}

Words set(const Words& changes) {
  Words words;
  for (const std::string& change : changes) {
    if (change[0] != '-' && change[0] != '/') words.emplace_back("--set");
    words.push_back(change);
  }
  return words;
}

std::string case_file(const std::string& name) {
  if (name[0] == '/') return name;
  const std::string shipped = source("cases/" + name + ".json");
  return fs::exists(shipped) ? shipped : source("tests/cases/" + name + ".json");
}

double Results::summary(const std::string& pointer) const {
  return boost::json::parse(read_file(file("summary.json")))
      .at_pointer(pointer)
      .to_number<double>();
}

std::string Results::summary_text(const std::string& pointer) const {
  const boost::json::value value =
      boost::json::parse(read_file(file("summary.json"))).at_pointer(pointer);
  return value.is_string() ? std::string(value.as_string()) : boost::json::serialize(value);
}

Results attempt(const std::string& name, const Words& changes, int ranks,
                std::shared_ptr<Scratch> folder) {
  const Words arguments{"run", case_file(name), "--out", *folder / "out", "--set", "output=[]"};
  Results results{execute(runner(arguments + set(changes), ranks)), std::move(folder), {}};
  if (results.folder->has("out/trace.csv")) results.trace = read_csv(results.file("trace.csv"));
  return results;
}

Results run(const std::string& name, const Words& changes, int ranks,
            std::shared_ptr<Scratch> folder) {
  Results results = attempt(name, changes, ranks, std::move(folder));
  if (results.status != 0) throw std::runtime_error(name + " failed:\n" + results.output);
  return results;
}

Exit check_jacobian(const std::string& name, const Words& changes, int ranks) {
  return execute(runner(Words{"check", case_file(name), "--jacobian"} + set(changes), ranks));
}

double distance(const std::vector<double>& first, const std::vector<double>& second) {
  if (first.size() != second.size() || first.empty()) return HUGE_VAL;
  double largest = 0;
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (std::isnan(first[i]) != std::isnan(second[i])) return HUGE_VAL;
    largest = std::fmax(largest, std::abs(first[i] - second[i]));
  }
  return largest;
}

double distance(const Trace& first, const Trace& second) {
  if (first.columns != second.columns || first.columns.empty()) return HUGE_VAL;
  double largest = 0;
  for (const std::string& name : first.columns) {
    const std::vector<double> column = first.column(name);
    largest =
        std::max(largest, distance(column, second.column(name)) / std::fmax(1.0, peak(column)));
  }
  return largest;
}

double peak(const std::vector<double>& numbers) {
  double largest = numbers.empty() ? NAN : 0;
  for (const double number : numbers) {
    if (std::isnan(number)) return number;
    largest = std::max(largest, std::abs(number));
  }
  return largest;
}

double order(double coarse, double fine) { return std::log2(coarse / fine); }

}  // namespace runnel::testing
