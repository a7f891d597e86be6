# shellcheck shell=bash
# Bash completion for runnel. It asks the runner for its commands, options, examples and types.

# Prints the words that may follow. The arguments are the runner, its command, the word before the
# cursor, and the word at the cursor.
_runnel_words() {
  if [[ $4 == -* ]]; then
    "$1" ${2:+"$2"} --help | sed -n 's/^  \(-[^ ]*\).*/\1/p' | sed 's/{.*}//' | tr , '\n'
  elif [[ -z $2 ]]; then
    "$1" --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z][^ ]*\).*/\1/p'
  else
    case $2:$3 in
      example:example) "$1" examples | sed -n 's/^  \([^ ]*\).*/\1/p' ;;
      describe:describe) "$1" plugins | sed -n 's/^  \([a-z][^ ]*\).*/\1/p' ;;
      new-plugin:new-plugin) "$1" new-plugin --help | sed -n 's/^  KIND .*REQUIRED *//p' | sed 's/,\| or//g' ;;
      *:--in) "$1" "$2" --help | sed -n 's/^  --in .*{\(.*\)}.*/\1/p' | tr , ' ' ;;
    esac
  fi 2>/dev/null
}

_runnel() {
  local command=${COMP_WORDS[1]}
  ((COMP_CWORD > 1)) || command=
  mapfile -t COMPREPLY < <(compgen -W "$(_runnel_words "$1" "$command" "$3" "$2")" -- "$2")
}

# Where it has no word to offer, bash offers the names of files.
complete -o default -F _runnel runnel
