# Compares two listings from `abidw --annotate`, the old one first. Each of Runnel's types must keep
# its size, bases, data members, virtual functions and enumerators, in order. Only the types that
# are named below may have more, and only at the end.

BEGIN {
  permit("virtual", "Context Solution OutputFolder SystemDetails")
  permit("member", "CellBlock Frame RunRecord LocalMesh Registry")
  permit("enumerator", "CellShape Parameter::Repeat::As")
}

function permit(part, types,    names, i) {
  for (i = split(types, names); i > 0; --i) may_grow["runnel::" names[i] ": " part] = 1
}

function attribute(name) {
  if (!match($0, " " name "='[^']*'")) return ""
  return substr($0, RSTART + length(name) + 3, RLENGTH - length(name) - 4)
}

# Appends an entry to one of the lists of the type that is being read.
function note(part, entry,    list) {
  list = owners[depth] ": " part
  if (list !~ /^runnel::/ || (file, list, entry) in seen) return
  seen[file, list, entry] = lists[list] = known[file, owners[depth]] = 1
  owner_of[list] = owners[depth]
  entries[file, list, ++count[file, list]] = entry
}

FNR == 1 { ++file }

# The comment before each declaration gives it in full.
/^ *<!-- / {
  comment = $0
  gsub(/^ *<!-- | -->$/, "", comment)
  next
}

/<(class|union|enum)-decl / {
  owners[++depth] = comment
  sub(/^(class|struct|union|enum) /, "", owners[depth])
  size = attribute("size-in-bits")
  if (size != "" && !((owners[depth] ": member") in may_grow)) note("size", size " bits")
}
/<\/(class|union|enum)-decl>/ || /<(class|union|enum)-decl .*\/>$/ { --depth }

/<base-class / { note("base", comment " at bit " attribute("layout-offset-in-bits")) }
/<enumerator / { note("enumerator", attribute("name") " = " attribute("value")) }
/<data-member / { offset = attribute("static") == "yes" ? "" : attribute("layout-offset-in-bits") }
/<var-decl / && offset != "" { note("member", comment " at bit " offset); offset = "" }
/<member-function / { slot = attribute("vtable-offset"); constness = attribute("const") }
/<function-decl / && slot != "" {
  # A destructor has no numbered slot, and is listed once for each of its variants.
  if (slot >= 0 && comment !~ /::~/)
    note("virtual", comment (constness == "yes" ? " const" : "") " in slot " slot)
  slot = ""
}

END {
  for (list in may_grow) {
    if (!count[1, list]) failed = complain(list " is missing from the old listing.")
  }
  for (list in lists) {
    if (!((1, owner_of[list]) in known)) continue
    for (i = 1; i <= count[1, list] && entries[1, list, i] == entries[2, list, i]; ++i) continue
    if (i <= count[1, list]) {
      failed = complain(list " was \"" entries[1, list, i] "\", and is \"" entries[2, list, i] "\".")
    } else if (i <= count[2, list] && !(list in may_grow)) {
      failed = complain(list " \"" entries[2, list, i] "\" is new.")
    }
  }
  exit failed
}

function complain(message) {
  print message
  return 1
}
