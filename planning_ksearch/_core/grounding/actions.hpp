// The ground actions between instantiation and encoding. The rest of the task stays in grounding/propositional.py.
//
// An atom is a positive integer, and its negation is the negative one. An effect is the literal that it makes true.
// An action's label and cost are indices into lists that Python keeps.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <deque>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/budget.hpp"

namespace ksearch::grounding {

using Literal = std::int32_t;
using Literals = std::vector<Literal>;
// Its literals are sorted and distinct.
using Conjunction = Literals;
// A conditional effect.
using When = std::pair<Conjunction, Literal>;
// A condition, and the action's cost under it.
using CostCase = std::pair<Conjunction, std::uint32_t>;
// Pairs of a derived atom and one of its bodies.
using Rules = std::vector<std::pair<Literal, Literals>>;

inline constexpr Literal kAlways = 1;
inline constexpr Literal kNever = -1;

struct Action {
    std::uint32_t label = 0;
    std::uint32_t cost = 0;
    Conjunction precondition;
    Conjunction effects;
    std::vector<When> conditional;  // sorted
    // If the cost depends on the state, these conditions exclude each other, and `cost` is unused.
    std::vector<CostCase> cases;

    // Keeps those of the effects that can change a state.
    void set_effects(Literals certain, std::vector<When> uncertain);
    // Reports the work of one pass over the action.
    void spend_visit() const {
        spend(static_cast<Work>(20 + 10 * (precondition.size() + effects.size()) + 50 * conditional.size()));
    }
};

struct Actions {
    Actions() = default;
    Actions(const Actions&) = delete;
    Actions& operator=(const Actions&) = delete;
    ~Actions() = default;

    // Lets `change` edit each action in turn, and drops those for which it returns false.
    template <class Change>
    void update(Change change) {
        std::size_t kept = 0;
        for (Action& action : list) {
            action.spend_visit();
            if (!change(action)) continue;
            if (&action != &list[kept]) list[kept] = std::move(action);
            ++kept;
        }
        list.resize(kept);
    }

    // A vector would stall the checks of the limits each time that it moves millions of actions.
    std::deque<Action> list;
};

// A value for each literal. It grows with the literals that are written, and the others have the value T{}.
template <class T>
class ByLiteral {
  public:
    T& operator[](Literal literal) {
        if (slot(literal) >= values_.size()) values_.resize(slot(literal) + 1);
        return values_[slot(literal)];
    }
    [[nodiscard]] const T& get(Literal literal) const {
        return slot(literal) < values_.size() ? values_[slot(literal)] : absent_;
    }

  private:
    static std::size_t slot(Literal literal) {
        return 2 * static_cast<std::size_t>(std::abs(literal)) + (literal < 0 ? 1 : 0);
    }

    std::vector<T> values_;
    T absent_{};
};

// A set that lists its literals in the order of their insertion.
class LiteralSet {
  public:
    LiteralSet() = default;
    explicit LiteralSet(const Literals& literals) { insert_all(literals); }

    void insert(Literal literal) {
        if (std::exchange(members_[literal], 1) == 0) list_.push_back(literal);
    }
    void insert_all(const Literals& literals) {
        for (const Literal literal : literals) insert(literal);
    }
    [[nodiscard]] bool contains(Literal literal) const { return members_.get(literal) != 0; }
    [[nodiscard]] const Literals& list() const { return list_; }

  private:
    ByLiteral<std::uint8_t> members_;
    Literals list_;
};

template <class T>
void sort_distinct(std::vector<T>& items) {
    std::sort(items.begin(), items.end());
    items.erase(std::unique(items.begin(), items.end()), items.end());
}

inline bool has(const Conjunction& literals, Literal literal) {
    return std::binary_search(literals.begin(), literals.end(), literal);
}

inline bool implies(const Conjunction& stronger, const Conjunction& weaker) {
    return std::includes(stronger.begin(), stronger.end(), weaker.begin(), weaker.end());
}

inline void subtract(Literals& literals, const Conjunction& unwanted) {
    std::erase_if(literals, [&](Literal literal) { return has(unwanted, literal); });
}

// Whether the first has the negation of a literal of the second.
bool contradicts(const Conjunction& first, const Literals& second);
Conjunction united(const Literals& first, const Literals& second);
// Sorts the effects, and drops the deletes of atoms that are also added.
void let_adds_win(Literals& effects);

// Replaces each action that has cost cases by one action for each case. These share their label.
void split_by_cost(Actions& actions);
// The literals in preconditions and in the conditions of effects.
Literals read_literals(const Actions& actions);
// The unconditional deletes of atoms that the action does not require.
Literals unguarded_deletes(const Actions& actions);

}  // namespace ksearch::grounding
