// Follows the actions forwards from the initial state and backwards from the goals, and removes what is not met.
//
// These are the loops of grounding/exploration.py and grounding/relevance.py, which say what the steps mean.
#pragma once

#include "grounding/actions.hpp"

namespace ksearch::grounding {

// The literals that the rules and actions lead to from `start`, if literals stay true once they are. Conditions may
// also use the `granted` literals.
Literals reachable_literals(const Actions& actions, const Rules& rules, const Literals& start, const Literals& granted);

// Each literal, with the literals that take its place, or with nothing if it never holds.
using Replacements = std::vector<std::pair<Literal, std::optional<Literals>>>;

// Rewrites all conditions, and drops the effects on replaced literals and the actions that can no longer apply. Returns
// whether an action has conditional effects or costs, since further atoms may then have become constant.
bool replace_literals(Actions& actions, const Replacements& replacements);

// Keeps the actions that can help a goal, and those with one of the labels or costs, which are both sorted. Returns the
// atoms that matter.
Literals keep_relevant(Actions& actions, const Rules& rules, const Literals& goals,
                       const std::vector<std::uint32_t>& labels, const std::vector<std::uint32_t>& costs);

void keep_effects_on(Actions& actions, const Literals& atoms);

}  // namespace ksearch::grounding
