// What the readers need of a JSON text. nlohmann-json parses it; its own tree would take some 100 bytes for each
// vertex.
#pragma once

#include <nlohmann/json.hpp>
#include <unordered_map>
#include <variant>

#include "heatlightning/detail/io/support/names.hpp"
#include "heatlightning/io/read_options.hpp"

namespace heatlightning::detail {

struct Json {
  struct Object {
    std::vector<Json> members;
  };
  using Items = std::vector<Json>;
  using Numbers = std::vector<double>;

  std::string_view key{};  ///< if it is a member
  /// Null, a number or a string as its text, or an array. An array of positions is a `Ring`.
  std::variant<std::monostate, std::string, Object, Items, Numbers, Ring> value{};

  template <class T>
  [[nodiscard]] const T* as() const {
    return std::get_if<T>(&value);
  }
  [[nodiscard]] bool null() const { return value.index() == 0; }
  /// Each of these views is empty for a value of another kind.
  [[nodiscard]] std::span<const Json> members() const {
    return as<Object>() != nullptr ? as<Object>()->members : std::span<const Json>();
  }
  [[nodiscard]] std::span<const Json> items() const {
    return as<Items>() != nullptr ? *as<Items>() : std::span<const Json>();
  }
  [[nodiscard]] std::string word() const { return as<std::string>() != nullptr ? *as<std::string>() : ""; }
  [[nodiscard]] std::optional<double> number() const { return parse_number(word()); }

  [[nodiscard]] const Json& operator[](std::string_view name) const {
    static const Json nothing;
    const auto found =
        std::find_if(members().rbegin(), members().rend(), [&](const Json& member) { return member.key == name; });
    return found != members().rend() ? *found : nothing;
  }
};

/// One document, or several in a row. Members that no reader looks at are dropped as they come.
class JsonDocuments final : nlohmann::json_sax<nlohmann::json>, Pinned {
 public:
  explicit JsonDocuments(std::string_view content) {
    open_.push_back({.value = Json::Items()});
    nlohmann::json::sax_parse(as_one_array(content), static_cast<json_sax*>(this));
  }

  /// An array of the documents.
  [[nodiscard]] const Json& all() const { return open_[0].items()[0]; }

 private:
  enum Use { dropped, if_scalar, kept };

  /// QuPath writes a missing measurement as NaN, which JSON does not have. It also counts the positions, so that too
  /// many are refused before any is parsed.
  static std::string as_one_array(std::string_view content) {
    std::string out = "[";
    out.reserve(content.size() + 2);
    std::ptrdiff_t depth = 0;
    std::size_t copied = 0, positions = 0;
    const auto replace = [&](std::size_t at, std::size_t count, std::string_view by) {
      out.append(content.substr(copied, at - copied)).append(by);
      copied = at + count;
    };
    bool quoted = false, first = true, innermost = false;
    for (std::size_t i = 0; i < content.size(); ++i) {
      const char c = content[i];
      quoted = quoted != (c == '"');
      if (quoted) {
        i += c == '\\' ? 1 : 0;
      } else if (c == '{' || c == '[') {
        if (depth++ == 0 && !std::exchange(first, false)) replace(i, 0, ",");
        innermost = c == '[';
      } else if (c == '}' || c == ']') {
        --depth;
        positions += std::exchange(innermost, false) ? 1U : 0U;
      } else if (c == '\x1e') {
        replace(i, 1, "");
      } else if (c == 'N' || c == 'I') {
        const std::size_t length = content.substr(i, 3) == "NaN" ? 3 : content.substr(i, 8) == "Infinity" ? 8 : 0;
        const std::size_t sign = i > copied && content[i - 1] == '-' ? 1 : 0;
        if (length > 0) replace(i - sign, length + sign, "null");
        i += std::max<std::size_t>(length, 1) - 1;
      }
    }
    require_counts(positions, 0);
    replace(content.size(), 0, depth == 0 && !quoted ? "]" : "");
    return out;
  }

  static Use use_of(std::string_view key) {
    for (const std::string_view known :
         {"features", "geometry", "geometries", "coordinates", "properties", "plane", "childObjects", "children",
          "shapes", "points", "annotations", "images", "segmentation", "type", "c", "width", "height"}) {
      if (key == known) return kept;
    }
    return names_an_id(key) || names_a_field(key) || names_a_frame(key) ? if_scalar : dropped;
  }

  void count_value() {
    if (++values_ > limits::file_lines) refuse("the JSON has more than the limit of ", limits::file_lines, " values");
  }

  bool key(string_t& name) override {
    if (skipped_ > 0) return true;
    const auto [entry, fresh] = uses_.try_emplace(name, dropped);
    if (fresh) {
      if (uses_.size() > limits::file_rings)
        refuse("the JSON has more than the limit of ", limits::file_rings, " names");
      entry->second = use_of(name);
    }
    std::tie(key_, use_) = std::pair<std::string_view, Use>(entry->first, entry->second);
    return true;
  }

  [[nodiscard]] bool in_object() const { return open_.back().as<Json::Object>() != nullptr; }

  /// An array whose items are of mixed kinds starts with a null, in place of those that were packed.
  Json::Items& siblings() {
    Json& parent = open_.back();
    if (auto* object = std::get_if<Json::Object>(&parent.value)) return object->members;
    if (parent.as<Ring>() != nullptr || !numbers_.empty()) parent.value = Json::Items(1);
    numbers_.clear();
    return std::get<Json::Items>(parent.value);
  }

  bool scalar(std::optional<std::string> words) {
    if (skipped_ > 0 || (in_object() && use_ == dropped)) return true;
    count_value();
    Json& added = siblings().emplace_back(Json{in_object() ? key_ : ""});
    if (words) added.value = std::move(*words);
    return true;
  }

  template <class Number>
  bool number(Number value) {
    if (skipped_ > 0 || (in_object() && use_ == dropped)) return true;
    if (in_object() || open_.back().as<Ring>() != nullptr || !open_.back().items().empty())
      return scalar(nlohmann::json(value).dump());
    numbers_.push_back(static_cast<double>(value));
    require_counts(vertices_ + numbers_.size() / 2, 0);
    return true;
  }

  template <class Container>
  bool start() {
    if (open_.size() + skipped_ > 66) refuse("the JSON is nested more than 64 deep");
    if (skipped_ > 0 || (in_object() && use_ != kept)) return ++skipped_ > 0;
    if (!numbers_.empty()) siblings();
    open_.push_back({in_object() ? key_ : "", Container()});
    return true;
  }

  bool end() {
    if (skipped_ > 0) return skipped_-- > 0;
    Json done = std::move(open_.back());
    open_.pop_back();
    Json& parent = open_.back();
    const bool position =
        numbers_.size() >= 2 && !in_object() && parent.items().empty() && parent.key != "segmentation";
    if (position) {
      if (parent.as<Ring>() == nullptr) parent.value = Ring();
      std::get<Ring>(parent.value).emplace_back(numbers_[0], numbers_[1]);
    } else if (!numbers_.empty()) {
      done.value = numbers_;
    }
    vertices_ += position ? 1 : numbers_.size() / 2;
    numbers_.clear();
    if (position) return true;
    count_value();
    siblings().push_back(std::move(done));
    return true;
  }

  bool null() override { return scalar({}); }
  bool boolean(bool /*value*/) override { return scalar({}); }
  bool binary(binary_t& /*value*/) override { return scalar({}); }
  bool string(string_t& value) override { return scalar(value.substr(0, 1000)); }
  bool number_integer(number_integer_t value) override { return number(value); }
  bool number_unsigned(number_unsigned_t value) override { return number(value); }
  bool number_float(number_float_t value, const string_t& /*literal*/) override { return number(value); }
  bool start_object(std::size_t /*size*/) override { return start<Json::Object>(); }
  bool start_array(std::size_t /*size*/) override { return start<Json::Items>(); }
  bool end_object() override { return end(); }
  bool end_array() override { return end(); }
  bool parse_error(std::size_t /*at*/, const std::string& /*token*/, const nlohmann::json::exception& error) override {
    const std::string_view cause = error.what();
    refuse("the JSON is damaged or cut short: ", printable(cause.substr(cause.find(']') + 2), 200));
  }

  std::unordered_map<std::string, Use> uses_;  ///< it holds the keys of all members
  std::vector<Json> open_;
  Json::Numbers numbers_;  ///< of the innermost array, while it has nothing else
  std::string_view key_;
  Use use_ = kept;
  std::size_t skipped_ = 0, values_ = 0, vertices_ = 0;  ///< the first is the depth within a dropped member
};

}  // namespace heatlightning::detail
