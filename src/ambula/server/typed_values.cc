#include "ambula/server/typed_values.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/server/setup.h"

namespace ambula::server {
namespace {

[[noreturn]] void refuse_as_no_number(std::string_view label) {
  fail("“{}” must be a number, with a point before any decimals, as in 3.5.", label);
}

std::string label_of_option(const Protocol& protocol, const std::string& name) {
  const auto form = std::ranges::find(protocol.option_forms, name, &OptionForm::name);
  return form == protocol.option_forms.end() || form->label.empty() ? name : form->label;
}

// Returns why the protocol cannot be loaded with these settings, or nothing if it can.
std::string problem_with(const std::string& path, std::span<const std::string> settings) {
  try {
    load_protocol(path, settings);
    return "";
  } catch (const InputError& error) {
    return error.what();
  }
}

// Rewords `problem`, which speaks of the protocol's file, as a fault of one field.
[[noreturn]] void refuse_option(const std::string& path, const std::string& assignment,
                                const std::string& problem) {
  const Protocol usual = load_protocol(path);
  const auto [key, value] = split_once(assignment, '=');
  const std::string name(key);
  const auto option = std::ranges::find(usual.options, name, [](auto& one) { return one.first; });
  if (option == usual.options.end()) fail("{}", problem);
  const std::string label = label_of_option(usual, name);
  if (trim(value).empty()) fail("“{}” is empty. It is usually {}.", label, option->second);
  if (parse_number(option->second) &&
      (!parse_number(value) || problem.find("TOML") != std::string::npos))
    refuse_as_no_number(label);
  const std::string quoted = "'" + name + "'";
  if (const size_t at = problem.find(quoted); at != std::string::npos)
    fail("“{}”{}", label, problem.substr(at + quoted.size()));
  fail("With “{}” at {}, {}", label, value,
       problem.starts_with(path + ": ") ? problem.substr(path.size() + 2) : problem);
}

}  // namespace

double number_in(const Json& body, const std::string& key, std::string_view label, double usual) {
  if (!body.contains(key)) return usual;
  if (!body[key].is_number()) refuse_as_no_number(label);
  return body[key];
}

std::vector<std::string> settings_in(const Json& order, const char* key) {
  std::vector<std::string> settings;
  const Json options = order.value(key, Json::object());
  for (const auto& [name, value] : options.items())
    settings.push_back(name + "=" + (value.is_string() ? value.get<std::string>() : value.dump()));
  return settings;
}

Protocol protocol_in(const std::string& study, const Json& order) {
  const std::string path = shipped_or_inside(study, order.at("protocol"));
  const std::vector<std::string> settings = settings_in(order);
  try {
    return load_protocol(path, settings);
  } catch (const InputError&) {
    // Options may be wrong only together, so they are added one by one.
    for (size_t n = 1; n <= settings.size(); ++n) {
      if (const std::string problem = problem_with(path, std::span(settings).first(n));
          !problem.empty())
        refuse_option(path, settings[n - 1], problem);
    }
    throw;
  }
}

}  // namespace ambula::server
