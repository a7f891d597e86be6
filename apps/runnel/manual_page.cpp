#include "manual_page.hpp"

#include "runnel/manual.hpp"

namespace {

constexpr const char* introduction = R"(.SH NAME
runnel \- solve incompressible flow on moving, adaptive meshes
.SH SYNOPSIS
.B runnel
.I COMMAND
.RI [ OPTION ]...
.br
.B runnel
.RI [ COMMAND ]
.B \-\-help
.br
.B runnel \-\-version
.SH DESCRIPTION
Runnel is a finite-element solver for laminar flow with moving or elastic walls and free surfaces.
A problem is a JSON file, called a case.
A run writes a folder of results, among them the page
.I report.html
for a browser.
.SH COMMANDS
)";

constexpr const char* conclusion = R"(.SH EXIT STATUS
0 if done; 1 if a check or an expectation failed; 2 for bad input; 3 if the solve failed;
4 if a file could not be written; 128+N if stopped by signal N.
.SH ENVIRONMENT
.TP
.B RUNNEL_PLUGIN_PATH
Further folders of plugins, separated by colons.
.SH EXAMPLES
.nf
runnel example cylinder
runnel run cylinder.json \-j 2
xdg\-open results/cylinder/report.html
.fi
.SH SEE ALSO
The manual starts at
.IR share/doc/runnel/README.md ,
under the folder of the installation, such as
.IR /usr .
)";

/// One line of plain text, which troff shows as it is.
std::string troff_line(const std::string& text) {
  std::string line = "\\&";
  for (const char letter : text) {
    if (letter == '-' || letter == '\\') line += '\\';
    line += letter;
  }
  return line + '\n';
}

std::string describe_command(const CLI::App& command) {
  std::string heading = "runnel " + command.get_name();
  std::string entries;
  for (const CLI::Option* option : command.get_options()) {
    if (option == command.get_help_ptr() || option->get_group().empty()) continue;
    std::string name = option->get_name(false, true);
    name = name.substr(0, name.find('{'));  // A negated flag lists its value in braces.
    if (option->get_positional()) {
      if (option->get_expected_max() > 1) name += "...";
      heading += option->get_required() ? ' ' + name : " [" + name + ']';
    } else if (option->get_items_expected_max() > 0) {
      name += ' ' + option->get_type_name();
    }
    entries += ".TP\n.B " + troff_line(name) + troff_line(option->get_description() + '.');
  }
  return ".SS " + troff_line(heading) + troff_line(command.get_description() + '.') + entries;
}

}  // namespace

std::string manual_page(const CLI::App& program) {
  std::string page = R"(.TH RUNNEL 1 "" "Runnel )" + runnel::version() + "\"\n" + introduction;
  for (const CLI::App* command : program.get_subcommands({})) page += describe_command(*command);
  return page + conclusion;
}
