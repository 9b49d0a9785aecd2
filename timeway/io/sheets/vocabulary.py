"""The words of the trade in English, French, German, Czech, Finnish and Chinese, without case or accents."""

import re

from timeway.io.sheets.cells import folded

# The ideas that column names are made of. A compound, such as Abtropfzeit or 最短时间, is split into these.
_IDEAS = {
    "min": "min mini minimum minimal minimale tmin least shortest mindest minimalni nejkratsi minimi lyhin "
    "vahintaan 最小 最短 最少 下限",
    "max": "max maxi maximum maximal maximale tmax longest upper hochst maximalni nejdelsi maksimi maks pisin "
    "enintaan obere ober horni 最大 最长 最多 上限",
    "limit": "limit bound limite grenze mez raja",
    "time": "time times t duration window temps duree zeit zeiten dauer cas casy doba trvani aika ajat kesto "
    "时间 时长 用时",
    "soak": "soak soaking dwell immersion dip dipping residence exposure stay trempage sejour tauch verweil "
    "expositions expozice expozicni ponoru ponor upotus viipyma 浸泡 停留",
    "process": "process processing treatment operation op proc traitement procede prozess behandlung behandlungs "
    "bearbeitungs vorgang arbeitsgang proces procesu operace kasittely prosessi 工艺 工序 处理 加工 操作",
    "nominal": "nominal nominale target standard std set setpoint typical optimum optimal ideal calc consigne "
    "cible soll nenn jmenovity jmenovita nominalni nimellis tavoite 标准 额定 标称 设定",
    "tolerance": "tolerance tolerances tol deviation toleranz abweichung odchylka toleranssi 公差 偏差 容差 误差",
    "plus": "plus over 正 上",
    "minus": "minus under moins miinus untere unter dolni 负 下",
    "tank": "tank tanks bath baths station stations stat place slot vat cuve cuves bain bains poste postes bad bader "
    "becken wanne wannen behalter vana vany van lazen lazne stanice allas altaan altaat asema aseman asemat kylpy "
    "槽 槽位 槽体 工位 缸 站",
    "number": "number numbers no nos nr num id ids code key index numero nummer cislo c kod nro tunnus "
    "号 编号 序号 代码 编码",
    "name": "name label description designation nom libelle bezeichnung benennung beschreibung nazev jmeno popis "
    "nimi kuvaus 名 名称 描述",
    "recipe": "recipe recipes product prod program programme part article route recette gamme produit piece rezept "
    "rezeptur programm produkt artikel teil receptura recept receptury programu vyrobek postup resepti reseptin "
    "ohjelma ohjelman tuote 配方 产品 程序 料号",
    "step": "step stage sequence seq order etape ordre phase schritt stufe folge reihenfolge krok kroku poradi vaihe "
    "askel jarjestys 步骤 步 顺序 工步",
    "hoist": "hoist hoists crane transporter robot wagon palan pont chariot portique kran wagen fahrwagen "
    "transportwagen umsetzer manipulator manipulatoru jerab dopravnik vozik nostin nostimen kuljetin nosturi "
    "天车 行车 吊车 飞机",
    "position": "position positions pos xpos location coordinate offset offsets abscisse emplacement lage "
    "koordinate pozice poloha souradnice sijainti paikka positio 位置 坐标 偏移",
    "x": "x",
    "y": "y ypos across lateral transverse quer pricna poikittais 横向",
    "z": "z zpos vertical verticale vertikal svisla pysty 垂直 升降",
    "height": "height stroke hauteur hohe hubweg vyska korkeus 高度",
    "fast": "fast rapide schnell eil rychla nopea 快速 高速",
    "slow": "slow creep change lente langsam schleich pomala hidas 慢速 低速",
    "wet": "wet humide nass mokra marka 湿",
    "dry": "dry trocken sucha kuiva 干",
    "cross": "cross crossing shuttle ride traversee querfahr uberfahr 横移",
    "return": "return retour ruckfahr navrat paluu 返回",
    "resource": "resource resources uses needs requires ressource ressources ressourcen betriebsmittel zdroj "
    "resurssi 资源",
    "stays": "stays waits",
    "early": "early anticipe vorzeitig 提前",
    "pickup": "pickup pick hook grab",
    "delay": "delay",
    "device": "device",
    "tray": "tray",
    "job": "job jobs batch lot auftrag auftrags los commande zakazka davka tilaus era 订单 工单 批次 任务",
    "release": "release unhook arrival ready earliest arrivee freigabe ankunft prichod saapumis aloitus 到达 投料",
    "due": "due deadline echeance termin liefertermin fallig maaraaika 交期 截止",
    "date": "date datum 日期",
    "quantity": "quantity qty count quantite menge anzahl mnozstvi pocet maara 数量",
    "priority": "priority prio priorite prioritat priorita prioriteetti 优先级",
    "distance": "distance dist entfernung vzdalenost etaisyys 距离",
    "gap": "gap gaps spacing pitch ecart entraxe espacement abstand teilung roztec mezera rozestup odstup vali "
    "间距 间隔",
    "next": "next following after suivant suivante nachsten nachster nachste dalsi nasledujici seuraavaan 下一 下一个",
    "previous": "previous prev preceding before precedent precedente vorherigen vorigen vorganger predchozi "
    "edellisesta edelliseen 上一 上一个 前一",
    "width": "width largeur breite sirka leveys 宽 宽度",
    "first": "first start begin left premier premiere debut gauche erste erstes erster anfang links prvni zacatek "
    "ensimmainen alku 起始 开始 起点 首 左",
    "last": "last end right dernier derniere fin droite letzte letztes letzter ende rechts posledni konec viimeinen "
    "loppu 结束 终止 终点 末 右",
    "from": "from von vom od alkaen mista 从",
    "to": "to until bis zum zur do asti mihin 到 至",
    "reach": "reach range zone area portee plage course bereich fahrbereich arbeitsbereich dosah rozsah alue "
    "toiminta 范围 行程",
    "speed": "speed velocity v vmax vitesse geschwindigkeit geschw rychlost nopeus 速度",
    "loaded": "loaded load laden full charge beladen voll nalozeny zatizeny zatezi nakladem plny kuormattu "
    "kuormattuna kuormalla 负载 满载 带载 重载",
    "empty": "empty unloaded vide leer unbeladen prazdny naprazdno tyhja tyhjana 空载 空车",
    "acceleration": "acceleration accel acc deceleration decel dec braking beschleunigung beschleunigungs zrychleni "
    "kiihtyvyys kiihdytys hidastus 加速度 加速",
    "lift": "lift lifting raise raising up hoisting levee levage montee heben hebe hub zdvih zdvihu zvedani nosto "
    "提升 上升 起吊 起升",
    "lower": "lower lowering sink sinking down drop descente senken senk absenken spusteni spousteni lasku 下降 下放",
    "drip": "drip dripping drain draining dropping egouttage abtropf abtropfen okap okapu okapani odkap odkapu "
    "odkapani valutus valuma tippumis 滴水 滴液 沥水 沥干",
    "lid": "lid cover couvercle deckel viko vika kansi kannen 盖 开盖",
    "carry": "carry transfer transport move transfert umsetz prejezd prejezdu presun siirto 搬运 转移",
    "travel": "travel traverse horizontal translation deplacement fahr pojezd pojezdu ajo vaaka 水平 运行 行走 移动",
    "slots": "slots capacity places capacite kapazitat platze kapacita kapasiteetti paikat 容量",
    "carriers": "carriers racks barrels flightbars",
    "group": "group parallel groupe gruppe skupina ryhma 组 分组",
    "type": "type kind role typ art druh tyyppi 类型",
    "clearance": "clearance safety safe separation avoid securite garde sicherheits bezpecna bezpecnostni turva 安全",
    "used": "used use active enabled available status state service actif utilise etat aktiv betrieb benutzt aktivni "
    "pouzito stav kaytossa tila 启用 使用 状态",
    "unused": "unused closed disabled spare ferme gesperrt nepouzito 停用",
    "unit": "unit units unite einheit jednotka yksikko 单位",
    "value": "value valeur wert hodnota arvo 值 数值",
    "other": "temp temperature temperatur teplota lampotila 温度 ph conc concentration konzentration koncentrace "
    "pitoisuus 浓度 current courant strom proud virta 电流 voltage tension spannung napeti jannite 电压 volume "
    "volumen objem tilavuus level weight thickness total cumulative cycle takt heating",
    "": "of the in per for with at de du d la le l en a au der des mit im ve na s se pro allowed 的 与 距 "
    "between entre zwischen mezi centre center centres centers centreline centerline mitte along rail track 中心 "
    "opens drive axis physics motion kinematics",
}
IDEAS = {word: idea for idea, words in _IDEAS.items() for word in words.split()}

# A field, the ideas that its column name must have, and those that it may have. The first row that fits counts.
_FIELDS = """
minus        | tolerance minus    | time soak
minus        | tolerance lower    | time soak
minus        | tolerance min      | time soak
minus        | minus              | time soak
plus         | tolerance plus     | time soak
plus         | tolerance max      | time soak
plus         | plus               | time soak
tolerance    | tolerance          | time soak plus minus process
min          | min                | time soak process limit value
max          | max                | time soak process limit value
min          | lower limit        | time soak
min          | minus limit        | time soak
min          | min time           | tank
max          | max time           | tank
min          | time from          | soak process
max          | time to            | soak process
time         | time               | soak process nominal tank step min max
time         | soak               | nominal
time         | nominal            | value
drip         | drip               | time
early lid    | early              | lid
lid          | lid                | time delay
lid          | device delay       | time
tray time    | tray time          | drip delay
tray time    | tray delay         | drip
height       | height             | lift z other max hoist travel
height       | z distance         | lift other max travel
height       | lift distance      | other max
height       | z travel           | other max
lift speed   | lift speed         | lower z fast max nominal
lower speed  | lower speed        | z fast max nominal
lift speed   | z speed            | fast max nominal
slow speed   | slow speed         | z lift lower
slow distance | slow distance     | z lift wet
slow distance | slow speed limit  | z wet
dry slow distance | dry slow      | z lift distance speed limit
slow end distance | slow last distance | z lift
first lift tank | first lift tank | lower
first lift tank | min lift tank   |
first lift tank | min lower tank  |
last lift tank | last lift tank   | lower
last lift tank | max lift tank    |
last lift tank | max lower tank   |
travel time  | travel time        | empty loaded
cross speed  | cross speed        | max travel hoist
cross speed  | y speed            | max travel hoist
return time  | return             | time cross empty
crossing time | cross time        | carry travel loaded
crossing time | cross             |
resource     | resource           | name
hoist stays  | stays              | hoist
hoist stays  | hoist soak         |
pickup       | pickup             | time lift
y position   | y                  | position tank distance
y position   | z position         | tank
job          | job                | number name step
release      | release            | time date first
release      | first time         | date job
release      | first date         | job
due          | due                | time date
quantity     | quantity           | carriers job
priority     | priority           | job
lift         | lift               | time hoist
lower        | lower              | time hoist
carry        | carry time         | loaded
loaded speed | loaded speed       | max travel hoist x
speed        | speed              | empty max travel hoist x nominal fast
ramp time    | acceleration time  | x travel
loaded acceleration | loaded acceleration | max travel x
acceleration | acceleration       | empty max travel x
clearance    | clearance          | min distance gap hoist limit
clearance    | min distance       | hoist
clearance    | hoist distance     | min
clearance    | hoist gap          | min
clearance    | min gap            | hoist
gap to next  | next               | gap distance to tank
gap to previous | previous        | gap distance from to tank
gap          | gap                | tank distance
position     | position           | x tank
position     | x                  |
distance     | distance           | from first tank x
width        | width              | tank
first        | first              | tank number position x reach limit
last         | last               | tank number position x reach limit
first        | from               | tank number position x reach
last         | to                 | tank number position x reach
first        | min                | tank number position x reach limit
last         | max                | tank number position x reach limit
reach        | reach              | hoist travel tank
reach        | min max reach      |
hoist        | hoist              | number name
recipe       | recipe             | number name type process
step         | step               | number process
group        | group              | number name tank
type         | type               | tank
slots        | slots              | tank number carriers max
carriers     | carriers           | number max
in use       | used               | tank
unused       | unused             |
unit         | unit               | time
tank         | tank               |
number       | tank number        | position
number       | position number    |
index        | number             |
name         | name               | tank process step
name         | process            | tank number
"""
RULES = [
    (field.strip(), frozenset(needed.split()), frozenset([*needed.split(), *allowed.split()]))
    for field, needed, allowed in (row.split("|") for row in _FIELDS.strip().splitlines())
]
SOAK_FIELDS = ("min", "max", "time", "tolerance", "plus", "minus")


def _any_of(words: str) -> re.Pattern[str]:
    """A name made of one of these words, and of nothing else but a number or a word for a place."""
    place = r"[\W\d_]|station|stanice|asema|poste|de\b|zone|area|bay|position|tank|bath|槽|位|区|台|站|工"
    return re.compile(rf"(?:{place})*+(?:{'|'.join(words.split())})(?:{place})*+")


_PLACES = {
    "both": _any_of(
        r"(?:un)?load(?:ing)?\W*(?:and)?\W*(?:un)?load(?:ing)? dock in\W*out i\W*o input\W*output l\W+ul? "
        r"chargement\W*(?:et)?\W*dechargement be(?:laden)?\W*(?:und)?\W*entlade(?:n)? nakladka\W*a?\W*vykladka "
        r"navesovani\W*a?\W*svesovani vstup\W*vystup lastaus\W*(?:ja)?\W*purku 上下料 上下板 上下挂 装卸"
    ),
    "load": _any_of(
        "load(?:ing|er)? in(?:put|feed)? entry start racking rack.on jigging charge(?:ment)? "
        "entree belad(?:en?|ung) aufgabe eingabe "
        "eingang einlauf nakladka nakladani navesovani vstup lastaus kuormaus panostus ripustus "
        "上料 上板 上挂 装载 入口"
    ),
    "unload": _any_of(
        "unload(?:ing|er)? out(?:put|feed)? exit end unracking decharge(?:ment)? sortie entlad(?:en?|ung) "
        "rack.off unjigging finish abgabe ausgabe ausgang auslauf vykladka vykladani svesovani "
        "vystup purku purkaus 下料 下板 下挂 卸载 卸料 出口"
    ),
    "spare": _any_of(
        r"spare unused reserved? empty free closed not\W(?:used|in\Wuse) out\Wof\W(?:use|service) vide libre "
        r"hors\Wservice leer frei rezerva rezervni prazdna nepouzito vara(?:lla|allas)? tyhja 备用 空 停用 预留"
    ),
}
_RINSE = re.compile("rins|rinc|spul|oplach|huuht|水洗|漂洗|清洗")
_STORE = re.compile("stor(e|age)|buffer|wait|park|transfer|shuttle|stock|speicher|puffer|zasobnik|varasto|缓存|交换")
_SHUTTLE = re.compile(
    r"((wet|dry)[\W_]*)?(shuttle|transfer|cross(ing)?|traverser|navette|transfert|quer(umsetzer|wagen|transport)|"
    r"prevoz|siirto(vaunu)?|横移|交换)([\W_]*(shuttle|transfer|transport(er)?|car|tank|station|车|槽))?"
)
_RAIL = re.compile(
    r"(rail|line|track|row|linie|schiene|reihe|ligne|linka|linja|线别?)[\W_]*(no|nr|id|number|name|号)?\W*"
)
_BATH = re.compile(
    "clean|degr[ea]|etch|pickl|acid|activ|plat(e|ing)|zin[ckq]|ni(c?kel|kl)|copper|chrom|anodi|seal|passiv|phosph|"
    r"\bdry|entfett|beiz|kupfer|trockn|decap|odmast|moreni|pesu|peittau|除油|酸|镀|钝化|烘"
)
_TOTAL = re.compile(r"(grand |sub)?(total|totals|sum|summe|gesamt|celkem|soucet|yhteensa|合计|总计)( time)?\W*")
_EMPTY = re.compile(r"[-–—−/x]+|n/?\.?a\.?|nan|null|none")
_ENDLESS = re.compile(
    r"\+?(∞|inf|infinity|infinite|infini)|unlimited|no (limit|max\w*)\.?|open|any|illimite|libre|unbegrenzt|"
    r"beliebig|offen|neomezen[eoy]|bez omezeni|rajaton|ei rajaa|不限|无限|无限制|无"
)
_YES = re.compile("yes|y|true|1|x|✓|ok|on|active|used|in use|oui|vrai|ja|wahr|aktiv|ano|pravda|kylla|tosi|是|启用|使用")
_NO = re.compile("no|n|false|0|-|off|inactive|non|faux|nein|falsch|ne|nepravda|ei|epatosi|否")


def purpose(name: str) -> str | None:
    """`load`, `unload`, `both` or `spare`, if a place's name or type says so."""
    text = folded(name)
    parts = re.split("[/+&-]| (?:and|und|et|ja) ", text)
    if len(parts) == 2 and set(map(purpose, parts)) == {"load", "unload"}:
        return "both"
    return next((use for use, pattern in _PLACES.items() if pattern.fullmatch(text)), None)


def is_store(name: str) -> bool:
    return bool(_STORE.search(folded(name)))


def is_shuttle(kind: str) -> bool:
    return bool(_SHUTTLE.fullmatch(folded(kind)))


def is_rail(header: str) -> bool:
    """The words mean nothing inside a longer name, such as "Position along rail"."""
    return bool(_RAIL.fullmatch(folded(header)))


def is_on_the_way(name: str) -> bool:
    """Whether the name is that of a bath or a store, where no route starts or ends."""
    return is_rinse(name) or is_store(name) or bool(_BATH.search(folded(name)))


def is_rinse(name: str) -> bool:
    return bool(_RINSE.search(folded(name)))


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(folded(text)))


def is_blank(text: str) -> bool:
    return not text or bool(_EMPTY.fullmatch(folded(text)))


def is_endless(text: str) -> bool:
    return bool(_ENDLESS.fullmatch(folded(text)))


def yes_or_no(text: str) -> bool | None:
    if _YES.fullmatch(folded(text)):
        return True
    return False if _NO.fullmatch(folded(text)) or purpose(text) == "spare" else None
