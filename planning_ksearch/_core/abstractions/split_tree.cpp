#include "abstractions/split_tree.hpp"

namespace ksearch {

template <class Read>
std::uint32_t SplitTree::descend(bool inside, Work& work, Read read) const {
    work += 10 + static_cast<Work>(required_words_.size());
    if (!inside) return kOutside;
    std::uint32_t next = root_;
    for (; next < kLeaf; work += 5) next = nodes_[next + kChildren + read(&nodes_[next])];
    return next - kLeaf;
}

std::uint32_t SplitTree::find(const Facts& state, Work& work) const {
    const bool inside =
        std::ranges::all_of(required_, [&](auto required) { return state[required.first] == required.second; });
    return descend(inside, work, [&](const std::uint32_t* node) { return state[node[kVariable]] - node[kFirstFact]; });
}

std::uint32_t SplitTree::of_facts(const Facts& state) const {
    Work work = 0;
    const std::uint32_t found = find(state, work);
    spend(work);
    return found;
}

std::uint32_t SplitTree::of_packed(const Word* state, Work& work) const {
    return descend(all_hold(required_words_, state), work, [&](const std::uint32_t* node) {
        return static_cast<std::uint32_t>(state[node[kWord]] >> node[kShift]) & node[kMask];
    });
}

Work SplitTree::lookup_work(const Facts& state) const {
    Work work = 0;
    find(state, work);
    return work;
}

void SplitTree::require(const Facts& facts, const Task& task, const Layout& layout) {
    for (const Fact fact : facts) required_.emplace_back(task.variable_of[fact], fact);
    required_words_ = layout.pack(facts);
}

void SplitTree::split(std::uint32_t from, std::uint32_t to, const Facts& facts, const Task& task,
                      const Layout& layout) {
    const Variable variable = task.variable_of[facts[0]];
    const std::uint32_t parent = parents_[from];
    // A parent that tests the same variable can tell the two apart itself.
    if (parent == kNone || nodes_[parent + kVariable] != variable) {
        if (nodes_.size() + kChildren + task.domain(variable) >= kLeaf) throw std::bad_alloc();
        const auto node = static_cast<std::uint32_t>(nodes_.size());
        const Field& field = layout.field(variable);
        for (const std::uint32_t entry :
             {variable, task.first_fact[variable], field.word, std::uint32_t{field.shift}, field.mask}) {
            nodes_.push_back(entry);
        }
        nodes_.resize(nodes_.size() + task.domain(variable), from | kLeaf);
        if (parent == kNone) {
            root_ = node;
        } else {
            const std::span children(&nodes_[parent + kChildren], task.domain(nodes_[parent + kVariable]));
            std::ranges::replace(children, from | kLeaf, node);
        }
        parents_[from] = node;
    }
    for (const Fact fact : facts) nodes_[parents_[from] + kChildren + task.value_of(fact)] = to | kLeaf;
    if (to == parents_.size()) parents_.push_back(parents_[from]);
}

}  // namespace ksearch
