// An element whose Jacobian is wrong in one block, and which can fail in other ways.

#include <stdexcept>

#include "runnel/plugin.hpp"
#include "runnel/toolkit/weak_form.hpp"

namespace {

using namespace runnel;

class Faulty : public WeakFormElement<Faulty, 3> {
 public:
  Faulty(const Setting& settings, Context& context)
      : fault_(settings["fault"].text()), own_(context.add_field({"dye", {"c"}})) {
    if (fault_ == "throw_at_once") throw std::runtime_error("no dye today");
    use(own_);
    use(context.field("velocity", settings));
  }

  template <class Number>
  void weak_form(const WeakPoint<Number, 3>& at, WeakTerms<Number, 3>& terms) const {
    const bool differentiating = !std::is_same_v<Number, Pack>;
    terms.source[0] =
        at.value[0] - (differentiating && fault_ == "jacobian" ? 1.01 : 1.0) * at.value[1];
    if (at.time > 0.06 && fault_ == "nan") terms.source[0] = std::nan("");
    if (at.time > 0.06 && fault_ == "throw") throw std::runtime_error("out of dye");
  }

 private:
  std::string fault_;
  Field own_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Faulty>("faulty", "For tests.", {Parameter::text("fault", ".")});
}
