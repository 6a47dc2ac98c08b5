#include "grounding/relation.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace ksearch::grounding {

void read_printed_atoms(std::string_view text, NamedRelations& relations) {
    constexpr std::string_view kPunctuation = "(),";
    std::size_t at = 0;
    while ((at = text.find_first_not_of(kPunctuation, at)) < text.size()) {
        const std::size_t end = std::min(text.find_first_of(kPunctuation, at), text.size());
        const std::string_view name = text.substr(at, end - at);
        auto entry = relations.find(name);
        if (entry == relations.end()) entry = relations.emplace(name, Relation{}).first;
        Relation& relation = entry->second;
        ++relation.size;
        at = end;
        if (at == text.size() || text[at] != '(') continue;
        for (; at < text.size() && text[at] != ')'; ++at) {
            if (text[at] == '(' || text[at] == ',') {
                relation.objects.push_back(0);
            } else if (text[at] != 'o') {
                relation.objects.back() = relation.objects.back() * 10 + static_cast<std::uint32_t>(text[at] - '0');
            }
        }
    }
}

// A counting sort by each column, from the last to the first.
void sort_rows(Relation& relation) {
    const std::size_t arity = relation.arity();
    if (arity == 0 || relation.size < 2) return;
    Array<Object>& rows = relation.objects;
    Array<Object> sorted(rows.size());
    const std::size_t objects = std::size_t{*std::ranges::max_element(rows)} + 1;
    for (std::size_t column = arity; column-- > 0;) {
        std::vector<std::size_t> places(objects + 1);
        for (std::size_t row = 0; row < rows.size(); row += arity) places[rows[row + column] + 1] += arity;
        std::partial_sum(places.begin(), places.end(), places.begin());
        for (std::size_t row = 0; row < rows.size(); row += arity) {
            spend(20);
            std::size_t& place = places[rows[row + column]];
            std::copy_n(&rows[row], arity, &sorted[place]);
            place += arity;
        }
        std::swap(rows, sorted);
    }
}

}  // namespace ksearch::grounding
