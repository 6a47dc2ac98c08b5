#include "bindings/instantiation.hpp"

#include <nanobind/stl/pair.h>

#include <map>

namespace ksearch::grounding {
namespace {

// Names are compared by their address. Two copies of one name merely lead to a second look-up.
using ObjectNames = std::vector<PyObject*>;

// The names that the current binding has in some places. Bindings are sorted, so these are often the same as before.
class Selection {
  public:
    explicit Selection(const Places& places) : places_(places), names_(places.size()) {}

    // Returns whether the names have changed.
    bool update(const ObjectNames& binding) {
        bool changed = std::exchange(is_new_, false);
        for (std::size_t i = 0; i < places_.size(); ++i) {
            PyObject* name = binding.at(places_[i]);
            if (std::exchange(names_[i], name) != name) changed = true;
        }
        return changed;
    }
    [[nodiscard]] const ObjectNames& names() const { return names_; }

  private:
    Places places_;
    ObjectNames names_;
    bool is_new_ = true;
};

class PlainLiterals {
  public:
    explicit PlainLiterals(const std::vector<PlainLiteral>& literals) {
        for (const auto& [table, places, positive] : literals) entries_.push_back({table, Selection(places), positive});
    }

    // The ground literals, without those that always hold.
    const Literals& under(const ObjectNames& binding) {
        found_.clear();
        for (Entry& entry : entries_) {
            if (entry.arguments.update(binding)) entry.literal = (entry.positive ? 1 : -1) * look_up(entry);
            if (entry.literal != kAlways) found_.push_back(entry.literal);
        }
        return found_;
    }

  private:
    struct Entry {
        nb::handle table;
        Selection arguments;
        bool positive;
        Literal literal = 0;
    };

    static Literal look_up(const Entry& entry) {
        const ObjectNames& names = entry.arguments.names();
        const auto name = [](PyObject* object) { return nb::borrow(object); };
        const nb::object key = names.size() == 1 ? name(names[0]) : tuple_of(names, name);
        PyObject* atom = PyDict_GetItem(entry.table.ptr(), key.ptr());
        return atom == nullptr ? kNever : nb::cast<Literal>(nb::handle(atom));
    }

    std::vector<Entry> entries_;
    Literals found_;
};

// Asks Python only once for all bindings that agree in the places that it reads.
template <class Answer>
class Answers {
  public:
    explicit Answers(const CompoundPart& part)
        : function_(std::get<1>(part)), read_(std::get<0>(part)), leading_(leading_places(std::get<0>(part))) {}

    // `ask` gets the function and returns its answer.
    template <class Ask>
    const Answer& under(const ObjectNames& binding, Ask ask) {
        if (read_.update(binding)) {
            // The bindings are sorted, so earlier names in the leading places never come back.
            if (leading_.update(binding)) known_.clear();
            current_ = &known_[read_.names()];
        }
        if (!*current_) *current_ = ask(function_);
        return **current_;
    }
    // Makes it ask again for the current names.
    void forget() { current_->reset(); }

  private:
    static Places leading_places(const Places& places) {
        Places leading;
        while (leading.size() < places.size() && places[leading.size()] == leading.size()) {
            leading.push_back(leading.size());
        }
        return leading;
    }

    nb::handle function_;
    Selection read_, leading_;
    std::map<ObjectNames, std::optional<Answer>> known_;
    std::optional<Answer>* current_ = nullptr;
};

class SchemaInstantiator {
  public:
    SchemaInstantiator(std::size_t variables, const nb::tuple& constants, const std::vector<PlainLiteral>& required,
                       const std::vector<PlainLiteral>& effects, const std::optional<CompoundPart>& condition,
                       const std::vector<CompoundPart>& conditional, const CompoundPart& cost, nb::handle budget)
        : binding_(variables),
          required_(required),
          effects_(effects),
          cost_(cost),
          budget_(budget),
          work_per_row_(1 + required.size() + effects.size() + conditional.size()) {
        for (const nb::handle name : constants) binding_.push_back(name.ptr());
        if (condition) condition_.emplace(*condition);
        conditional_.reserve(conditional.size());
        for (const CompoundPart& part : conditional) conditional_.emplace_back(part);
    }

    // Returns whether the action may apply.
    bool fill(Action& action, const nb::tuple& row) {
        add_work(work_per_row_);
        std::size_t place = 0;
        for (const nb::handle name : row) binding_.at(place++) = name.ptr();
        if (!fill_precondition(action, row)) return false;
        certain_ = effects_.under(binding_);
        let_adds_win(certain_);
        action.effects = certain_;
        subtract(action.effects, action.precondition);
        if (!fill_cost(action, row)) return false;
        std::vector<When> uncertain;
        for (Answers<std::vector<When>>& part : conditional_) {
            const std::vector<When>& more = answer(part, row);
            uncertain.insert(uncertain.end(), more.begin(), more.end());
            add_work(4 * more.size());
        }
        if (!uncertain.empty()) action.set_effects(certain_, std::move(uncertain));
        return true;
    }

  private:
    // Work is counted in plain literals.
    static constexpr std::size_t kWorkPerCall = 100;
    static constexpr std::size_t kWorkBetweenChecks = 16384;

    void add_work(std::size_t work) {
        work_ += work;
        if (work_ < kWorkBetweenChecks) return;
        work_ = 0;
        call_python(budget_.attr("check"));
    }

    template <class Answer>
    const Answer& answer(Answers<Answer>& part, nb::handle row) {
        return part.under(binding_, [&](nb::handle function) {
            add_work(kWorkPerCall);
            return nb::cast<Answer>(call_python(function, row));
        });
    }

    bool fill_precondition(Action& action, nb::handle row) {
        action.precondition = required_.under(binding_);
        sort_distinct(action.precondition);
        if (has(action.precondition, kNever)) return false;
        if (condition_) {
            const Literals& more = answer(*condition_, row);
            add_work(more.size());
            if (!more.empty()) action.precondition = united(action.precondition, more);
        }
        return !has(action.precondition, kNever) && !contradicts(action.precondition, action.precondition);
    }

    bool fill_cost(Action& action, nb::handle row) {
        const nb::object cost = cost_.under(binding_, [&](nb::handle function) {
            add_work(kWorkPerCall);
            const nb::object precondition = tuple_of(action.precondition, [](Literal x) { return nb::int_(x); });
            return call_python(function, row, action.label, precondition, !action.effects.empty());
        });
        if (nb::isinstance<nb::int_>(cost)) {
            action.cost = nb::cast<std::uint32_t>(cost);
            return true;
        }
        cost_.forget();
        action.cases = nb::cast<std::vector<CostCase>>(cost);
        for (CostCase& cost_case : action.cases) sort_distinct(cost_case.first);
        return !action.cases.empty();
    }

    ObjectNames binding_;  // followed by the constants
    PlainLiterals required_, effects_;
    std::optional<Answers<Literals>> condition_;
    std::vector<Answers<std::vector<When>>> conditional_;
    Answers<nb::object> cost_;
    nb::handle budget_;
    std::size_t work_per_row_, work_ = 0;
    Literals certain_;
};

}  // namespace

void instantiate(Actions& actions, const nb::list& rows, const nb::tuple& constants, std::uint32_t first_label,
                 const std::vector<PlainLiteral>& required, const std::vector<PlainLiteral>& effects,
                 const std::optional<CompoundPart>& condition, const std::vector<CompoundPart>& conditional,
                 const CompoundPart& cost, nb::handle budget) {
    const std::size_t variables = nb::cast<nb::tuple>(rows[0]).size();
    SchemaInstantiator schema(variables, constants, required, effects, condition, conditional, cost, budget);
    std::uint32_t label = first_label;
    for (const nb::handle row : rows) {
        Action action{label++, 0, {}, {}, {}, {}};
        if (schema.fill(action, nb::cast<nb::tuple>(row))) actions.list.push_back(std::move(action));
    }
}

}  // namespace ksearch::grounding
