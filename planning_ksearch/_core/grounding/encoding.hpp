// Rewrites the actions for finite-domain variables, for grounding/encoding.py.
//
// A variable stands for atoms of which at most one holds, so adding one of them already removes the others. The
// rewritten actions lead to the same states as the original ones.
#pragma once

#include "grounding/actions.hpp"

namespace ksearch::grounding {

// Drops the deletes that an add to the same variable overwrites, and lets a conditional delete within a variable of
// several atoms fire only if its atom holds. Returns the effects that are left.
Literals drop_overwritten_deletes(Actions& actions, const std::vector<Literals>& variables);

// Replaces each literal by its fact, and puts everything in the order of an Operator. No other step may follow.
void replace_by_facts(Actions& actions, const std::vector<std::pair<Literal, Literal>>& facts);

}  // namespace ksearch::grounding
