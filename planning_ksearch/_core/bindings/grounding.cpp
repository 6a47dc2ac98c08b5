#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>

#include <span>

#include "bindings/instantiation.hpp"
#include "grounding/action_packing.hpp"
#include "grounding/balance.hpp"
#include "grounding/encoding.hpp"
#include "grounding/join.hpp"
#include "grounding/mutex_groups.hpp"
#include "grounding/pruning.hpp"

namespace ksearch::grounding {
namespace {

nb::list named_rows(const Relation& relation, const nb::tuple& objects, nb::handle budget) {
    const auto object_name = [&](Object number) { return nb::object(objects[number]); };
    const std::size_t arity = relation.arity();
    nb::list rows;
    for (std::size_t i = 0; i < relation.size; ++i) {
        if (i % 4096 == 4095) call_python(budget.attr("check"));
        rows.append(tuple_of(std::span(relation.objects.data() + i * arity, arity), object_name));
    }
    return rows;
}

nb::dict read_model(const nb::iterable& texts, const nb::tuple& objects, nb::handle budget) {
    NamedRelations relations;
    for (const nb::handle text : texts) {
        call_python(budget.attr("check"));
        read_printed_atoms(nb::cast<std::string>(text), relations);
    }
    without_gil(budget, [&] {
        for (auto& entry : relations) sort_rows(entry.second);
    });
    nb::dict model;
    for (const auto& [name, relation] : relations) model[name.c_str()] = named_rows(relation, objects, budget);
    return model;
}

std::size_t add_relation(Database& database, const nb::iterable& rows, const nb::dict& numbers, nb::handle budget) {
    Relation relation;
    for (const nb::handle row : rows) {
        if (++relation.size % 4096 == 0) call_python(budget.attr("check"));
        for (const nb::handle name : nb::cast<nb::tuple>(row))
            relation.objects.push_back(nb::cast<Object>(numbers[name]));
    }
    return database.add(std::move(relation));
}

nb::object join(Database& database, const std::vector<std::size_t>& types, const std::vector<RelationLiteral>& literals,
                std::optional<std::size_t> max_rows, const nb::tuple& objects, nb::handle budget) {
    const std::optional<Relation> found = without_gil(budget, [&] { return database.join(types, literals, max_rows); });
    if (!found) return nb::none();
    return named_rows(*found, objects, budget);
}

// Equal numbers share one Python object, which saves most of the memory that operators take.
class Exporter {
  public:
    nb::object number(Literal literal) {
        nb::object& shared = numbers_[literal];
        if (!shared.is_valid()) shared = nb::int_(literal);
        return shared;
    }
    nb::object numbers(const Literals& literals) {
        return tuple_of(literals, [this](Literal literal) { return number(literal); });
    }
    nb::tuple columns(const Actions& actions, std::size_t start, std::size_t stop) {
        const auto pair = [this](const When& when) { return nb::make_tuple(numbers(when.first), number(when.second)); };
        nb::list labels;
        nb::list costs;
        nb::list preconditions;
        nb::list effects;
        nb::list conditional;
        for (std::size_t i = start; i < stop; ++i) {
            const Action& action = actions.list.at(i);
            labels.append(action.label);
            costs.append(action.cost);
            preconditions.append(numbers(action.precondition));
            effects.append(numbers(action.effects));
            conditional.append(tuple_of(action.conditional, pair));
        }
        return nb::make_tuple(labels, costs, preconditions, effects, conditional);
    }

  private:
    ByLiteral<nb::object> numbers_;
};

// For each cost in use, the label of the last action that has it.
std::vector<std::pair<std::uint32_t, std::uint32_t>> cost_examples(const Actions& actions) {
    std::vector<std::pair<std::uint32_t, std::uint32_t>> examples;
    std::vector<bool> seen;
    for (auto action = actions.list.rbegin(); action != actions.list.rend(); ++action) {
        if (action->cost >= seen.size()) seen.resize(action->cost + 1);
        if (!seen[action->cost]) examples.emplace_back(action->cost, action->label);
        seen[action->cost] = true;
    }
    return examples;
}

// Like with_budget(), for a function that takes the actions first.
template <class Result, class Self, class... Arguments>
auto over_actions(Result (*function)(Self&, Arguments...)) {
    return [function](Self& actions, const Arguments&... arguments, nb::handle budget) {
        return without_gil(budget, [&] { return function(actions, arguments...); });
    };
}

void bind_actions(nb::module_& m) {
    nb::class_<Actions>(m, "Actions")
        .def(nb::init<>())
        .def("__len__", [](const Actions& actions) { return actions.list.size(); })
        .def("add",
             [](Actions& actions, std::uint32_t label, std::uint32_t cost, Literals precondition, Conjunction effects,
                std::vector<When> conditional) {
                 sort_distinct(precondition);
                 actions.list.push_back(
                     {label, cost, std::move(precondition), std::move(effects), std::move(conditional), {}});
             })
        .def("instantiate", &instantiate, "rows"_a, "constants"_a, "first_label"_a, "required"_a, "effects"_a,
             "condition"_a.none(), "conditional"_a, "cost"_a, "budget"_a)
        .def("cost_examples", &cost_examples)
        .def("reachable_literals", over_actions(&reachable_literals))
        .def("replace_literals", over_actions(&replace_literals))
        .def("keep_relevant", over_actions(&keep_relevant))
        .def("keep_effects_on", over_actions(&keep_effects_on))
        .def("split_by_cost", over_actions(&split_by_cost))
        .def("read_literals", over_actions(&read_literals))
        .def("unguarded_deletes", over_actions(&unguarded_deletes))
        .def("drop_overwritten_deletes", over_actions(&drop_overwritten_deletes))
        .def("replace_by_facts", over_actions(&replace_by_facts));
    nb::class_<Exporter>(m, "Exporter").def(nb::init<>()).def("columns", &Exporter::columns);
}

void bind_packing(nb::module_& m) {
    m.def("pack", [](const Actions& actions, nb::handle budget) {
        const Array<Literal> packed = without_gil(budget, [&] { return pack(actions); });
        const std::size_t bytes = packed.size() * sizeof(Literal);
        call_python(budget.attr("check"), bytes);  // for Python's copy
        return nb::bytes(packed.data(), bytes);
    });
    m.def("unpack", [](Actions& actions, const nb::bytes& packed, nb::handle budget) {
        const std::span numbers(static_cast<const Literal*>(packed.data()), packed.size() / sizeof(Literal));
        without_gil(budget, [&] { unpack(actions, numbers); });
    });
    m.def("labels_of", &labels_of);
}

void bind_invariants(nb::module_& m) {
    nb::class_<MutexGroups>(m, "MutexGroups")
        .def("__init__", init_with_budget<MutexGroups, std::vector<Literals>>())
        .def("simplify", &MutexGroups::simplify)
        .def("simplify_actions", with_budget(&MutexGroups::simplify_actions));
    nb::class_<BalanceCheck>(m, "BalanceCheck")
        .def("__init__", init_with_budget<BalanceCheck, const Actions*, std::vector<Literals>, Literals>(),
             nb::keep_alive<1, 2>())
        .def("define_part", &BalanceCheck::define_part)
        .def("start", &BalanceCheck::start)
        .def("extend", &BalanceCheck::extend)
        .def("sole_sources", with_budget(&BalanceCheck::sole_sources))
        .def("ignore", &BalanceCheck::ignore)
        .def("is_ignored", &BalanceCheck::is_ignored)
        .def("next_threat", with_budget(&BalanceCheck::next_threat))
        .def("take_effort", &BalanceCheck::take_effort);
}

}  // namespace
}  // namespace ksearch::grounding

void ksearch::bind_grounding(nb::module_ m) {
    m.def("read_model", &grounding::read_model);
    nb::class_<grounding::Database>(m, "Database")
        .def(nb::init<>())
        .def("add", &grounding::add_relation)
        .def("join", &grounding::join, "types"_a, "literals"_a, "max_rows"_a.none(), "objects"_a, "budget"_a);
    grounding::bind_actions(m);
    grounding::bind_invariants(m);
    grounding::bind_packing(m);
}
