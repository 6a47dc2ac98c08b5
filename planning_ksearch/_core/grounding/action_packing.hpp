// A compact copy of the ground actions, from which a task with another start or goal is grounded (grounding/reuse.py).
//
// The copy is a flat list of numbers. Each list within it stands behind its length.
#pragma once

#include <span>

#include "base/array.hpp"
#include "grounding/actions.hpp"

namespace ksearch::grounding {

Array<Literal> pack(const Actions& actions);
// Appends the actions of a copy.
void unpack(Actions& actions, std::span<const Literal> packed);
std::vector<std::uint32_t> labels_of(const Actions& actions);

}  // namespace ksearch::grounding
