"""The titles that columns and title lines go by, in English, German, French and Norwegian."""

import unicodedata

from symsil.quantities.cause_factors import FACTOR_LISTS, VALUE_LISTS
from symsil.quantities.entries import MEAN_TIMES
from symsil.quantities.parameters import CERTIFICATE, PARAMETERS, USUAL_NAMES

_SPELLINGS = str.maketrans(
    {"λ": "lambda", "β": "beta", "τ": "tau", "−": "-", "\u200b": "", "ø": "o", "æ": "ae", "’": "'"}
)


def plain(text: str) -> str:
    """Text in lower case, with Greek letters spelt out, single spaces, and no accents or quotes."""
    spelt = unicodedata.normalize("NFKD", text).lower().translate(_SPELLINGS)
    if not spelt.isascii():
        spelt = "".join(letter for letter in spelt if not unicodedata.combining(letter))
        # People type ß for β, but within a word it is itself.
        spelt = f" {spelt}".replace(" ß", " beta").replace("(ß", "(beta").replace("ß", "ss")
    return " ".join(spelt.strip(" \"'*").split())


def letters_and_digits(text: str) -> str:
    """The text without its spaces and punctuation, which spellings of one name differ in."""
    return "".join(filter(str.isalnum, text))


def _by_title(titles: dict[str, str]) -> dict[str, str]:
    """Turn the titles of each name into the name of each title. A name is its own title too."""
    return {
        title: name
        for name, listed in titles.items()
        for title in (letters_and_digits(name), *listed.split())
    }


_SETTING_NAMES = {
    **{letters_and_digits(one.meaning.lower()): name for name, one in PARAMETERS.items()},
    **USUAL_NAMES,
}
MAIN_NAMES = {
    **{title: name for title, name in _SETTING_NAMES.items() if name not in CERTIFICATE},
    **_by_title(
        {
            "voting": "vote architecture arch moon koon votingarchitecture votinglogic votingmoon",
            "function": "sif safetyfunction sifid sifname sifno sifnumber sifref siftag "
            "safetyinstrumentedfunction",
            "method": "",
            "measure": "",
        }
    ),
}
"""The titles whose misspelling stops a run, in letters and digits alone, each with its name."""

_INPUTS = {
    "voting": "config configuration redundancy architektur struktur auswahl auswahlschaltung "
    "redundanz logiquedevote redondance votering arkitektur konfigurasjon konfiguration xooy "
    "groupvoting",
    "function": "sifs functions safetyloop funktion sicherheitsfunktion schutzfunktion sifnr "
    "pltsicherheitseinrichtung pltschutzeinrichtung "
    "pltsicherheitsfunktion pltschutzfunktion sicherheitskreis fonctioninstrumenteedesecurite "
    "instrumentertsikkerhetsfunksjon fonction fonctiondesecurite fis funksjon sikkerhetsfunksjon",
    "lambda_du": "ausfallratedu tauxdu tauxdedefaillancedu feilratedu sviktratedu dufeilrate",
    "lambda_dd": "ausfallratedd tauxdd tauxdedefaillancedd feilratedd sviktratedd ddfeilrate",
    "lambda_sd": "sd safedetected failsafedetected",
    "lambda_su": "su safeundetected failsafeundetected",
    "dc": "diagnosedeckungsgrad diagnosedeckung couverturedediagnostic couverturedudiagnostic "
    "diagnosedekning diagnostiskdekning",
    "tau": "testint prooftestint fstinterval fullstrokeinterval fullstroketestinterval "
    "tproof ptinterval prufintervall pruefintervall prufzyklus pruffrist testintervall "
    "wiederholungsprufung intervalledetest intervalledessai intervalledetests periodedetest "
    "intervalleentretests periodicite periodicitedetest periodicitedestests funksjonstestintervall",
    "test_frequency": "prooftestfrequency testfreq ptfrequency prufhaufigkeit frequencedetest "
    "frequencedestests testfrekvens testhyppighet",
    "mttr": "repairtime reparaturzeit reparaturdauer instandsetzungszeit tempsdereparation "
    "dureedereparation reparasjonstid",
    "beta": "betafaktor ccffaktor facteurbeta causecommune fellesfeil fellesfeilfaktor",
    "ptc": "pruftiefe prueftiefe prufabdeckung testabdeckung couverturedetest couverturedutest "
    "couverturedestests testdekning testdekningsgrad",
    "mission_time": "lt tm usefullife servicelife designlife gebrauchsdauer lebensdauer "
    "einsatzdauer nutzungsdauer dureedevie dureedemission tempsdemission levetid brukstid",
    "pst_coverage": "pvstcoverage partialstrokecoverage teilhubabdeckung pstdekning",
    "pst_interval": "pvstinterval teilhubintervall pstintervall",
    "certificate_pfd": "pfdcertificate pfdcert certifiedpfd pfdcertified pfdavgcertificate "
    "certifiedpfdavg certificatepfdavg vendorpfd pfdvendor pfdzertifikat pfdcertificat "
    "pfdsertifikat pfdavgfromacertificate",
    "certificate_pfh": "pfhcertificate pfhcert certifiedpfh pfhcertified vendorpfh pfhvendor "
    "pfhzertifikat pfhcertificat pfhsertifikat pfhfromacertificate",
    "pfd": "pfdavg pfdaverage avgpfd pfdg pfdmoy pfdmoyenne",
    "pfh": "pfhd pfhavg",
    "quantity": "qty count noofdevices numberofdevices anzahl stuck stuckzahl menge quantite qte "
    "nombre antall",
    "groups_in_series": "",
    "hft": "hardwarefaulttolerance hardwarefehlertoleranz",
    "assembly": "baugruppe assemblage sammenstilling",
    "type": "typ devicetype elementtype typeab geratetyp",
    "sc": "systematiccapability capability silcapability systematischeeignung "
    "capabilitesystematique systematiskkapabilitet",
    "certified_sil": "silcertified silcertificate certificatesil",
    "target_sil": "siltarget requiredsil silrequired silreq reqsil silrequirement target zielsil "
    "sollsil silsoll silziel gefordertersil silcible silrequis silvise silkrav kravsil",
    "target_pfd": "pfdtarget requiredpfd pfdrequired targetpfdavg maxpfd zielpfd pfdcible pfdkrav",
    "target_pfh": "pfhtarget requiredpfh pfhrequired maxpfh zielpfh pfhcible pfhkrav",
    "target_rrf": "rrftarget requiredrrf rrfrequired minrrf",
    "target_mttfs": "mttfstarget requiredmttfs minmttfs",
    "route": "",
    "demand_mode": "mode modeofoperation betriebsart modedesollicitation",
    "unit": "units uom einheit unite enhet",
    **dict.fromkeys([*MEAN_TIMES, *VALUE_LISTS], ""),
    **{name: f"{name}factors" for name in FACTOR_LISTS},
}
_LABELS = {
    "tag": "tagno tagnumber tagname tagid tagnr messstelle pltstelle repere",
    "subsystem": "teilsystem soussysteme delsystem",
    "description": "beschreibung bezeichnung designation beskrivelse service equipment",
    "source": "datasource quelle kilde",
    "label": "no nr item itemno pos position id line row rev revision version issue page date "
    "datum dato seite model modell modele serialno partno drawing pid area plant project projectno "
    "document documentno docno loop loopno lfdnr range calibratedrange setpoint "
    "tripsetpoint trippoint responsetime closingtime stroketime processsafetytime",
    "sff": "safefailurefraction",
    "result": "achievedsil silachieved achievedrrf rrfachieved",
}
NAMES = {**_by_title(_LABELS), **_by_title(_INPUTS), **MAIN_NAMES}
"""From each known title, in letters and digits alone, to the name that it stands for."""

MARKS = "marks"
"""The name of a column whose title is a function, and whose crosses mark that function's rows."""
LABELS = (*_LABELS, MARKS)
"""The columns that pass through under their own titles, as they hold no input."""
TARGETS = {f"target_{key}": key for key in ("sil", "pfd", "pfh", "rrf", "mttfs")} | {
    "route": "route"
}
"""The columns of a function's target, each with its key in a model file."""
TRAITS = ("type", "sc", "certified_sil")
"""A component's settings that bear on the verdict, and not on its value."""
FACTS = (*TRAITS, *TARGETS, "demand_mode")
"""The inputs that leave a row's value as it is."""
RESULTS = (
    *("row", "sheet", "value", "unit", "sil_band", "exact", "assembly_value"),
    *("function_value", "function_sil_band", "function_note", "function_verdict"),
    *("function_verdict_reason", "assumptions", "warnings", "errors", "file_warnings"),
)
"""The columns that symsil adds to its output, and passes over where it reads that again."""


def name_for(text: str) -> str | None:
    """The name that a plain title with no unit stands for, if any."""
    return NAMES.get(letters_and_digits(text))
