"""The words of headers and of statuses, in lower case and without accents."""

import unicodedata


def fold(text: str) -> str:
    """Put text in lower case, and take the accents off its Latin letters."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKC", text).casefold()
    bases = ((letter, unicodedata.normalize("NFD", letter)[0]) for letter in letters)
    return "".join(base if base.isascii() else letter for letter, base in bases)


def word_set(text: str) -> frozenset[str]:
    """Split at spaces. A hyphen joins the words of a phrase."""
    return frozenset(fold(word).replace("-", " ") for word in text.split())


# Units of age

_UNITS = {
    "seconds": "s sec secs sekunden secondes segundos",
    "minutes": "min mins minuten minutos minuti",
    "hours": "h hr hrs hour",
    "days": "d",
    "weeks": "wk wks",
    "years": "yr yrs",
    "revolutions": "revs",
    "miles": "mileage",
    "km": "kilometres kilometers",
    **dict.fromkeys(("months", "quarters", "cycles"), ""),
}
#: These also name other things than a life, or are foreign, and so yield to the names above.
_LESSER_UNITS = {
    "hours": "stunden std betriebsstunden heures horas ore uren timmar timer godziny часы часов ч "
    "小时 時間",
    "days": "day tage jours dias giorni dagen dagar dni дни дней сутки 天",
    "weeks": "week wochen semaines semanas settimane weken",
    "months": "month mos mis monate monat mois meses mes mesi maanden месяцы",
    "years": "year jahre ans annees anos anni jaren лет",
    "cycles": "cycle zyklen lastwechsel schaltspiele ciclos cicli cycli циклы циклов",
    "thousands of cycles": "kcycles kilocycles",
    "millions of cycles": "mcycles megacycles",
    "thousands of hours": "khours khrs kh",
    "km": "kilometer kilometros kilometrage kilometerstand км",
    "miles": "mi",
    **dict.fromkeys(("operations", "actuations", "landings", "flights", "rounds", "shots"), ""),
    **dict.fromkeys(("starts", "pages", "copies", "strokes", "demands", "reversals"), ""),
    **dict.fromkeys(("drops", "impacts", "blows", "insertions"), ""),
}
_MULTIPLES = {
    "hundreds": "hundred 100s",
    "thousands": "thousand k kilo 1000 1000s 000s x1000 tausend",
    "millions": "million mio millionen",
}
PLAIN_UNITS, LESSER_UNITS, MULTIPLES = (
    {word: unit for unit, short in table.items() for word in word_set(short) | {unit}}
    for table in (_UNITS, _LESSER_UNITS, _MULTIPLES)
)
UNIT_OF = PLAIN_UNITS | LESSER_UNITS

# Names of columns

TIME = word_set("time times life lifetime lifetimes lifespan duration age ttf tte survival")
LESSER_TIME = word_set("""elapsed runtime uptime odometer odo distance usage endurance tbf tsn
    nf period interval readout readpoint alter laufleistung temps duree vie tiempo duracion vida
    edad tempo durata vita idade duracao leeftijd czas время наработка срок пробег 时间 寿命""")
TIME_ENDINGS = tuple(word_set("time zeit dauer stunden zyklen tijd duur uren ngstid ftstid"))
ONE_LIFE = word_set("life lives lifetime lifetimes lifespan ttf survival to")
QUALIFIERS = word_set("""failure failures fail to of at in on until event test service operating
    observed follow up followup running or suspension""")
#: Known only once the unit has failed, or computed from the lives, and so no cause of anything.
RESULTS = word_set("""cost costs price labor labour downtime ttr kosten cout costo rank probability
    percent cdf wear crack reliability unreliability hazard err ci loss services inspections visits
    overhauls consumed consumption""")
AFTERMATH = RESULTS | word_set("cumulative used total final")
#: With these, a time is no age of the unit.
OTHER_TIMES = RESULTS | word_set("""down mttr per rate cure curing soak dwell ramp warranty lead
    model build manufacture production calendar wait waiting outage response travel wrench""")
READOUT = word_set("""readout readouts readpoint inspection inspections inspected checkpoint check
    checked found teardown examination inspektion prufung inspeccion ispezione""")
GAPS = word_set("between tbf gap gaps interarrival inter interval intervals zwischen entre")

FAILED_NAMES = word_set("""failed fail failure failures event events status observed dead died
    death delta broken f-s f-or-s state-f-or-s uncensored not-censored event-observed ausfall
    ausgefallen panne fallo отказ""")
LESSER_FAILED_NAMES = word_set("""state outcome result condition etat zustand estado статус
    statut stato esito ergebnis resultat resultado ereignis evenement evento defaillance falla
    falha guasto defekt event-type s-f toestand состояние 状态 状態 cracked replaced repaired
    fractured fracture p-f pass-fail broke worn-out burnt-out burned-out leaked""")
CENSORED_NAMES = word_set("censored right-censored suspended suspension suspensions survived alive")
LESSER_CENSORED_NAMES = word_set("""runout run-out zensiert censurado censurato durchlaufer
    still-running still-working survivor not-failed unfailed still-in-service still-alive
    still-operating""")
EITHER_NAMES = word_set("censor cens censoring cnsr")
LESSER_EITHER_NAMES = word_set("""censure censura zensierung zensur censoring-type censor-type
    cens-type type-of-censoring censoring-value observation-type""")
COUNT_NAMES = word_set("""count counts quantity qty frequency freq number-in-state pcs pieces
    anzahl unit-count haufigkeit stuckzahl stuck menge effectif effectifs quantite frequence
    cantidad frecuencia quantidade frequencia quantita frequenza aantal antal liczba количество
    数量 個数 cnt multiplicity case-weight case-weights number-in-group group-size how-many""")
LESSER_COUNT_NAMES = word_set("""n number num units cases wt weight weights number-failed
    number-of-failures qty-failed quantity-failed units-failed sample-size specimens samples parts
    population number-tested""")
COUNTING = word_set("number no n num nr nb count counts qty quantity anzahl nombre numero cantidad")
COUNTED = word_set("""units items events parts specimens samples cases observations obs devices
    components pieces subjects patients occurrences records teile einheiten unidades unites""")
ENTRY = word_set("""entry entered enter truncation truncated trunc ltrunc ageentry entryage
    entrytime eintritt eintrittsalter entree""")
TRUNCATION = word_set("truncation truncated trunc")
ENTRY_FILLERS = word_set("left study late delayed point d a")
LESSER_ENTRY = word_set("""initial prior previous already baseline enrolment enrollment install
    installed installation purchase purchased acquired acquisition first joined delayed burn
    entrada""")

LOWER = word_set("""lower low lo left lb lwr untere unten untergrenze inferieure inferieur inf
    inferior inferiore ondergrens нижняя 下限""")
UPPER = word_set("""upper high hi right ub upr obere oben obergrenze superieure superieur sup
    superior superiore bovengrens верхняя 上限""")
LESSER_LOWER = word_set("""start begin beginning from after min minimum earliest l tl xl t0 t1
    time1 tstart starttime in initial install installed installation fitted von ab beginn anfang
    debut desde inicio da inizio van от began""")
LESSER_UPPER = word_set("""end stop finish to until before by max maximum latest r u tr xr t2
    time2 tstop endtime exit out off final removal removed bis ende fin hasta fim ate fine tot
    до""")
BOUND_FILLERS = word_set("""bound limit endpoint point value state t x grenze borne limite
    граница the de du reading meter study monitoring observation observed records when""")
LAST = word_set("last previous prev prior letzte derniere ultima ultimo")
GOOD = word_set("ok good working alive pass passed intact")
FIRST_BAD = word_set("first found detected discovered")

MODE = word_set("""mode modes cause causes mechanism failuremode ausfallart ausfallursache
    ursache fehlerart fehlerbild schadensart causa modo oorzaak причина""")
LESSER_MODE = word_set("reason grund motif motivo raison disposition")
MODE_OF_FAILURE = word_set("type kind code category location site component part description")
FAULT = word_set("fault defect damage")

FAILING = word_set("""fail fails failed failing failure failures event events dead deaths death
    died broken cracked defective defectives defects rejects rejected return returns returned
    claim claims nevent rucklaufer retours devoluciones nfail nfailed ausfall ausfalle
    ausgefallen defekt panne pannes defaillance defaillances defaillants fallo fallos falla
    fallas falha falhas guasto guasti storing отказ отказы отказов""")
PLURALS = word_set("failures fails rejects defects defectives returns claims")
NEGATIONS = word_set("no not non without free never before")
REPAIRING = word_set("""repair repairs repaired replacement replacements replaced reparatur
    reparaturen""")
WITHDRAWING = word_set("""censored censor censoring cens ncensor suspended suspension suspensions
    susp withdrawn withdrawals removed removals lost losses runout runouts zensiert durchlaufer
    censures censure censurados censurado censurati suspendidos suspensiones retirados""")
SURVIVING = word_set("""survivors survivor surviving survived remaining alive running working
    unfailed operating uberlebende intakt survivants supervivientes sobrevivientes""")
PASSING = word_set("passed pass passes ok good uncracked intact")
AT_RISK = word_set("risk atrisk nrisk entering exposed risiko risque riesgo rischio risco bestand")
INSPECTED = word_set("""inspected examined checked gepruft geprufte untersucht inspectes inspectees
    controles inspeccionados inspeccionadas ispezionati inspecionados""")
TESTED = word_set("tested sample sampled trials total size shipped sold population fired getestet")
SHIPPED = word_set("""shipped shipments sold sales delivered deliveries produced built dispatched
    volume ausgeliefert verkauft expedies vendus vendidos enviados""")
SHIPPING = SHIPPED | word_set("ship shipment sale delivery cohort vintage production build mop")
#: Periods of a test in which one system is repaired and improved.
GROWTH = word_set("period phase stage growth exposure configuration")
CUMULATIVE = word_set("cumulative cum cumul cumulated accumulated kumuliert acumulado acumuladas")
OF_COUNTS = COUNTING | COUNTED | FAILING | CUMULATIVE | word_set("of total new observed in period")

IDENTIFIERS = word_set("""id serial sn s-n unit system sys asset equipment item specimen sample
    subject patient vin tail seriennummer serie einheit anlage systeme sistema unidad equipo
    equipement""")
#: These name one unit only, where "sample" or "system" may name a group of them.
ONE_UNIT = word_set("id serial sn vin unit seriennummer tail patient asset")
EQUIPMENT = word_set("""machine engine pump vehicle truck car bus aircraft plane ship locomotive
    compressor turbine generator computer server printer device motor robot crane tractor elevator
    boiler maschine pumpe fahrzeug gerat pompe moteur vehicule maquina bomba vehiculo macchina""")
NUMBERING = word_set("""no nr num number index idx row obs rank order name code ref unnamed nummer
    numero""")
STRESSES = word_set("""temp temperature degrees degreesc degreesf degc deg celsius kelvin volt
    volts voltage kv current amps ma stress strain load force torque pressure psi mpa kpa ksi
    bar kn humidity rh speed rpm power watts dose amplitude level thickness diameter length
    width height ph hz concentration vibration grms temperatur spannung druck drehzahl tension
    temperatura voltaje carga температура""")
CONDITIONS = STRESSES | word_set("""subset group lot batch vendor supplier manufacturer maker brand
    design material alloy treatment plant site location region operator shift line model version
    variant sex gender arm source position side rig bench chamber oven coating lubricant grade
    customer country environment charge gruppe hersteller lieferant werkstoff groupe fournisseur
    grupo lote proveedor lotto""")
STRENGTHS = word_set("""strength stress load force torque pressure voltage kv mpa ksi psi newtons
    grams volts pounds festigkeit bruchlast""")
BREAKING = word_set("strength breakdown breaking burst rupture fracture ultimate failure")
MASSES = word_set("kg g mg grams lb lbs oz tons tonnes kn")
REMARKS = word_set("""note notes remark remarks comment comments description memo bemerkung
    bemerkungen kommentar remarque commentaire observaciones comentario примечание""")
#: Found or written down only when a unit has failed, so that a blank may mark a survivor.
PAPERWORK = word_set("""cost costs labor labour downtime ttr kosten cout costo ticket rma wo order
    invoice crack""")
SHARES = word_set("percent percentage pct fraction proportion share prozent anteil pourcentage")
SUMMARY = word_set("""total totals subtotal grand sum mean average avg median mtbf mttf stdev
    summe gesamt mittelwert moyenne somme suma promedio totale totaal итого 合计 合計""")

DATE = word_set("date datum fecha data dt дата 日期")
#: Dates under these names are planned, and so are no event in a unit's life.
FORESEEN = word_set("warranty due planned scheduled expiry expires expiration next expected target")
YEAR = word_set("year jahr annee ano anno")
SERVICE_START = word_set("""install installed installation commissioned commissioning start started
    begin service deployed fitted activated activation on in from einbau inbetriebnahme beginn debut
    mise instalacion inicio installazione instalacao""")
STARTING = SERVICE_START - {"on", "in", "service"} | {"ship", "shipped"}
SERVICE_END = word_set("""end ended stop stopped removed removal retired retirement out off to until
    finish finished seen contact followup follow censor censored censoring suspension suspended
    cutoff extract as observed current today exit replaced replacement scrapped decommissioned
    ausbau report export exported snapshot ende stichtag fin depose retiro baja fine""")

# Values of a status

YES = word_set("1 true t yes y wahr vrai verdadero ja oui si sim да")
NO = word_set("0 false no n falsch faux falso nein non nao nee нет")
FAILED = word_set("""f fail failed failure event dead died death broken fails failures broke
    fracture fractured rupture ruptured cracked burst breakdown defective faulty deceased exact
    uncensored not-censored ausfall ausgefallen defekt bruch panne en-panne defaillance
    defaillant rompu fallo falla fallado fallido averia falha falhou guasto rotto defect kapot
    awaria отказ 失效 故障 ng nok n.i.o u/s unserviceable worn-out leaked burnt-out burned-out
    returned claim reject rejected spalled""")
#: These mean a survivor in a status, but have other uses elsewhere.
LESSER_CENSORED = word_set("""s c p + good right rc active operating operational in-use in-operation
    end ended stopped removed withdrawn ende fin fine intakt aktiv actif activo ativo live""")
CENSORED = word_set("""susp suspended suspension suspend cens censor censored right-censored
    alive running survived working in-service intact pass passed ok survivor surviving unfailed
    not-failed non-failure no-failure no-fail nonfailure did-not-fail dnf runout run-out runouts
    unbroken not-broken still-running still-working still-in-service still-operating still-alive
    still-ok end-of-test test-ended test-stopped test-end eot end-of-observation end-of-study
    end-of-record zensiert serviceable healthy undamaged uncracked no-damage no-crack no-cracks
    no-defect no-defects rechtszensiert durchlaufer lauft lauft-noch in-betrieb kein-ausfall
    nicht-ausgefallen suspendiert censure censuree suspendu en-service en-marche censurado
    censurada censura suspendido suspenso suspensao en-servicio funcionando operando censurato
    sospeso funzionante gecensureerd in-bedrijf работает цензурировано 删失 打ち切り
    still-installed still-fitted not-yet-failed time-terminated no-leak i.o survive""")
LEFT = word_set("""left left-censored leftcensored lc failed-before linkszensiert links gauche
    izquierda censure-a-gauche""")
INTERVAL = word_set("""interval interval-censored intervalcensored ic intervall intervallzensiert
    intervalle intervalo intervallo""")
RIGHT = word_set("right rightcensored rechts droite derecha censure-a-droite")
NO_MODE = word_set("none no nil 0 keine kein aucun aucune ninguno ninguna nessuno nenhum geen нет")
#: Work that was planned is no failure, but only the owner can say so.
PLANNED = word_set("""pm preventive preventative scheduled planned routine inspection overhaul
    upgrade upgraded retired sold lost scrapped service maintenance wartung terminated aborted
    completed complete timeout ongoing stock spare expired convenience precautionary opportunity""")
REPAIRS = REPAIRING | word_set("""corrective cm action fix fixed recurrence reparation reparacion
    riparazione reparo""")
BEGINNINGS = word_set("start begin install installed installation commissioned beginn debut inicio")
OPEN_ENDS = word_set("* + inf +inf -inf infinity infinite ∞ +∞ > -- open – — ... … none")  # noqa: RUF001
#: Among modes, these may say where a survivor is, or that nothing was wrong.
NO_FAULT = r"(in|on|still|no (fault|trouble|problem))\b|(n[ftd]f|normal|99+|-1)$"
