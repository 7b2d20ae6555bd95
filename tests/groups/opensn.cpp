#include <micromacro/io/opensn.hpp>

#include "support/groups.hpp"
#include "support/random.hpp"
#include "support/scratch.hpp"

namespace {

const std::string scatterer = R"(# Two groups
NUM_GROUPS 2
NUM_MOMENTS 2
SIGMA_T_BEGIN
0 1.0   # fast
1 2.0e0
SIGMA_T_END

TRANSFER_MOMENTS_BEGIN
M_GFROM_GTO_VAL 0 0 0 0.5
M_GFROM_GTO_VAL 0 0 1 0.4
M_GFROM_GTO_VAL 0 1 1 1.5
M_GFROM_GTO_VAL 1 0 1 -0.1
TRANSFER_MOMENTS_END
)";

std::string block(const std::string& name, const std::string& lines) {
  return name + "_BEGIN\n" + lines + "\n" + name + "_END\n";
}

const std::string precursors =
    "NUM_PRECURSORS 2\n" + block("CHI_PROMPT", "0 3") + block("INV_VELOCITY", "0 0.01\n1 0.5") +
    block("CHI_DELAYED", "G_PRECURSOR_VAL 0 0 1\nG_PRECURSOR_VAL 1 1 2") +
    block("PRECURSOR_DECAY_CONSTANTS", "0 0.1\n1 3") +
    block("PRECURSOR_FRACTIONAL_YIELDS", "0 0.003\n1 0.001");
const std::string delayed = scatterer + precursors + block("SIGMA_F", "1 0.25") +
                            block("NU_PROMPT", "1 1.8") + block("NU_DELAYED", "1 0.2");

groups::Material from_text(const std::string& bytes) {
  const Scratch scratch;
  put_bytes(scratch / "fuel.xs", bytes);
  return groups::read_opensn(scratch / "fuel.xs");
}

std::string replaced(std::string text, const std::string& old, const std::string& fresh) {
  for (std::size_t at = text.find(old); at != std::string::npos;
       at = text.find(old, at + fresh.size()))
    text.replace(at, old.size(), fresh);
  return text;
}

double endless_k(const groups::Material& material) {
  return *groups::solve<1>(endless(material), Find::k).k();
}

}  // namespace

TEST_CASE("Each way in which OpenSn gives fission reads right", "[unit]") {
  // A fast particle makes fluxes of 2 and 1.6, and a slow one a flux of 2.
  const std::string chi = block("CHI", "0 1");
  CHECK_THAT(
      endless_k(from_text(scatterer + chi + block("SIGMA_F", "1 0.25") + block("NU", "1 2"))),
      WithinRel(0.8, 1e-9));
  CHECK_THAT(endless_k(from_text(scatterer + chi + block("NU_SIGMA_F", "1 0.5"))),
             WithinRel(0.8, 1e-9));
  CHECK_THAT(endless_k(from_text(scatterer + block("PRODUCTION_MATRIX", "GPRIME_G_VAL 0 1 0.5"))),
             WithinRel(0.8, 1e-9));
  for (const std::string& text : {delayed, scatterer + precursors + block("NU_SIGMA_F", "1 0.5") +
                                               block("NU", "1 2") + block("BETA", "1 0.1")}) {
    const groups::Material material = from_text(text);
    CHECK_THAT(endless_k(material), WithinRel(0.5 * (0.975 * 1.6 + 0.025 * 2), 1e-9));
    CHECK(material.name == "fuel");
    CHECK(material.speeds == std::vector{100.0, 2.0});
    CHECK(material.fission == std::vector{0.0, 0.25});
    CHECK(material.transfer[1][0][1] == -0.1);
    CHECK(material.yields.at(2).decay == 3);
    CHECK_THAT(material.yields[1].nu_fission[1], WithinRel(0.0375, 1e-14));
  }
}

TEST_CASE("OpenSn's CHI is that of all fission neutrons, and k needs no decay constants",
          "[unit]") {
  const std::string decays = block("PRECURSOR_DECAY_CONSTANTS", "0 0.1\n1 3");
  const std::string total =
      replaced(delayed, block("CHI_PROMPT", "0 3"), block("CHI", "0 0.8\n1 0.2"));
  for (const std::string& text : {total, replaced(total, decays, "")})
    CHECK_THAT(endless_k(from_text(text)), WithinRel(0.5 * (0.8 * 1.6 + 0.2 * 2), 1e-9));
  const groups::Material timeless = from_text(replaced(delayed, decays, ""));
  CHECK_THAT(endless_k(timeless), WithinRel(0.5 * (0.975 * 1.6 + 0.025 * 2), 1e-9));
  CHECK_THAT(refusal([&] { return groups::make_solver<1>(endless(timeless)); }),
             mentions("decay rates"));
}

TEST_CASE("OpenSn's SIGMA_A is compared with the total less the scattering", "[unit]") {
  const auto warnings = [](const std::string& absorption) {
    const std::string text = scatterer + block("CHI", "0 1\n1 -2e-16") +
                             block("NU_SIGMA_F", "1 0.5") + block("SIGMA_A", absorption);
    return groups::solve<1>(endless(from_text(text)), Find::k).warnings();
  };
  CHECK(warnings("0 0.1\n1 0.5").empty());
  CHECK_THAT(warnings("0 -2e-16\n1 0.5").at(0).message, mentions("by 20%") && mentions("0.1 less"));
}

TEST_CASE("An OpenSn file reads the same however it was saved", "[unit]") {
  std::string lower = delayed;
  for (char& letter : lower) letter = char(std::tolower(letter));
  std::string wide = "\xFF\xFE";
  for (const char letter : delayed) wide += {letter, '\0'};
  const groups::Material plain = from_text(delayed);
  for (const std::string& text :
       {"\xEF\xBB\xBF" + delayed, replaced(delayed, "\n", "\r\n"), replaced(delayed, "\n", "\r"),
        replaced(delayed, " ", "\t "), delayed.substr(0, delayed.size() - 1), lower, wide}) {
    const groups::Material material = from_text(text);
    CHECK(material.transfer == plain.transfer);
    CHECK(material.speeds == plain.speeds);
    CHECK(endless_k(material) == endless_k(plain));
  }
}

TEST_CASE("A bad OpenSn file is refused with its line and the cause", "[unit]") {
  const std::vector<std::array<std::string, 3>> faults{
      {"1 2.0e0", "1 2,0", "fuel.xs, line 6: the value '2,0'"},
      {"1 2.0e0", "1 -2", "line 6: the value '-2'"},
      {"1 2.0e0", "1 nan", "line 6: the value 'NAN'"},
      {"1 2.0e0", "2 2",
       "line 6: the index '2' is not allowed: it must be a whole number from 0 to 1"},
      {"1 2.0e0", "0 2", "line 6: this entry of SIGMA_T is given twice"},
      {"SIGMA_T_END", "", "line 9: cannot read"},
      {"SIGMA_T_", "SIGMA_X_", "line 4: cannot read the line that begins with 'SIGMA_X_BEGIN'"},
      {"SIGMA_T_", "SIGMA_A_", "SIGMA_T is missing"},
      {"NUM_GROUPS 2", "NUM_GROUPS 2000000000", "from 1 to 4096"},
      {"NUM_GROUPS 2\nNUM_MOMENTS 2", "NUM_GROUPS 4000\nNUM_MOMENTS 200", "at most 40000000"},
      {"NUM_GROUPS 2", "", "NUM_GROUPS must come before"},
      {"NU_DELAYED_END", "", "the file ends before NU_DELAYED_END"},
      {"0 0.1\n", "", "PRECURSOR_DECAY_CONSTANTS is 0 for precursor 0"},
      {"0 3\n", "", "CHI_PROMPT is all 0"},
      {block("NU_DELAYED", "1 0.2"), "", "the precursors need it"},
      {"# Two groups", "NUM_GROUPS 2", "line 2: NUM_GROUPS is given twice"}};
  for (const auto& fault : faults)
    CHECK_THAT(refusal([&] { return from_text(replaced(delayed, fault[0], fault[1])); }),
               mentions(fault[2]));
  CHECK_THAT(refusal([] { return from_text(""); }), mentions("is not an OpenSn file"));
  CHECK_THAT(refusal<mm::FileError>([] { return groups::read_opensn("none.xs"); }),
             mentions("cannot open none.xs"));
}

TEST_CASE("A damaged OpenSn file is refused by name, or is still a material", "[unit]") {
  int refused = 0;
  const int count = trials(600, 100'000);
  for (int seed = 0; seed < count; ++seed) {
    support::Random random(seed);
    std::string bytes = delayed;
    const auto at = std::size_t(random.uniform(0, double(bytes.size())));
    if (seed % 3 == 0) bytes.erase(at, std::size_t(random.uniform(1, 200)));
    if (seed % 3 == 1) bytes[at] = char(int(random.uniform(0, 256)));
    if (seed % 3 == 2) bytes.insert(at, 1, char('0' + seed % 10));
    try {
      const groups::Material material = from_text(bytes);
      CHECK(material.groups() >= 2);
    } catch (const mm::InvalidInput& error) {
      CHECK_THAT(error.what(), mentions("fuel.xs"));
      ++refused;
    }
  }
  CHECK(refused > count / 2);
}
