#include "grounding/action_packing.hpp"

namespace ksearch::grounding {
namespace {

void pack_list(Array<Literal>& packed, const Literals& literals) {
    packed.push_back(static_cast<Literal>(literals.size()));
    packed.append(literals);
}

template <class Number>
void pack_pairs(Array<Literal>& packed, const std::vector<std::pair<Conjunction, Number>>& pairs) {
    packed.push_back(static_cast<Literal>(pairs.size()));
    for (const auto& [condition, number] : pairs) {
        pack_list(packed, condition);
        packed.push_back(static_cast<Literal>(number));
    }
}

class ActionUnpacker {
  public:
    explicit ActionUnpacker(std::span<const Literal> packed) : rest_(packed) {}

    [[nodiscard]] bool is_done() const { return rest_.empty(); }
    // The parts of a braced list are evaluated in order.
    Action action() {
        return {number<std::uint32_t>(), number<std::uint32_t>(), list(), list(),
                pairs<Literal>(),        pairs<std::uint32_t>()};
    }

  private:
    std::span<const Literal> take(std::size_t count) { return std::exchange(rest_, rest_.subspan(count)).first(count); }
    template <class Number>
    Number number() {
        return static_cast<Number>(take(1).front());
    }
    Literals list() {
        const auto literals = take(number<std::size_t>());
        return {literals.begin(), literals.end()};
    }
    template <class Number>
    std::vector<std::pair<Conjunction, Number>> pairs() {
        std::vector<std::pair<Conjunction, Number>> found(number<std::size_t>());
        for (auto& pair : found) pair = {list(), number<Number>()};
        return found;
    }

    std::span<const Literal> rest_;
};

}  // namespace

Array<Literal> pack(const Actions& actions) {
    Array<Literal> packed;
    for (const Action& action : actions.list) {
        action.spend_visit();
        packed.push_back(static_cast<Literal>(action.label));
        packed.push_back(static_cast<Literal>(action.cost));
        pack_list(packed, action.precondition);
        pack_list(packed, action.effects);
        pack_pairs(packed, action.conditional);
        pack_pairs(packed, action.cases);
    }
    return packed;
}

void unpack(Actions& actions, std::span<const Literal> packed) {
    for (ActionUnpacker unpacker(packed); !unpacker.is_done();) {
        actions.list.push_back(unpacker.action());
        actions.list.back().spend_visit();
    }
}

std::vector<std::uint32_t> labels_of(const Actions& actions) {
    std::vector<std::uint32_t> labels;
    labels.reserve(actions.list.size());
    for (const Action& action : actions.list) labels.push_back(action.label);
    return labels;
}

}  // namespace ksearch::grounding
