"""The words that apps use, in many languages. What is not here is asked about, never guessed."""

import re
from enum import IntEnum, StrEnum
from functools import lru_cache

from cuffware.diary.dates import Order, plain
from cuffware.files import cells
from cuffware.files.limits import MAX_CELL_CHARACTERS


class ColumnRole(StrEnum):
    DATE = "date"
    TIME = "time"
    AM_PM = "am-pm"
    UNIX_TIME = "unix-time"
    ZONE = "zone"
    SYSTOLIC = "systolic"
    DIASTOLIC = "diastolic"
    PRESSURE = "pressure"
    """Both, as in 120/80."""
    UNIT = "unit"
    PULSE = "pulse"
    IRREGULAR = "irregular"
    MOTION = "motion"
    NOTE = "note"
    USER = "user"


MARKS = (ColumnRole.IRREGULAR, ColumnRole.MOTION)


class Claim(IntEnum):
    """How surely a column's name says that it is the time of measuring."""

    NONE = 0
    CREATION = 1
    UNCLEAR = 2
    PLAIN = 3
    MEASURING = 4


def _words(pattern: str) -> re.Pattern[str]:
    """Folded as the text is that it searches, so that it can be written with its accents."""
    return re.compile(plain(pattern))


_DATE = (
    r"\b(dat[aeo]|datum|fecha|when|day|dag|tarih)\b|date ?time|timestamp|datum\b|zeitpunkt"
    r"|\b(taken|measured|created|recorded) (at|on)\b|zeitstempel|horodatage|päivä"
    r"|\bunix\b|\bepoch\b|дата|測定日|日付|日時|日期|측정일|날짜|일시|일자"
)
_TIME = (
    r"time\b|zeit\b|\b(heure|hora|ora|orario|tijd|tid|godzina|czas|čas|saat|aika)\b|tijdstip"
    r"|время|時刻|時間|时间|시간"
)
_PERSON = (
    r"\b(user|username|person|patient|profile?|member|account|who|wer|benutzer|nutzer|utilisateur"
    r"|personne|usu[aá]rio|pa[cz]iente|persona|utente|gebruiker|persoon|użytkownik|pacjent)\b"
    r"|\b(owner|whose|wearer|subject)\b"
    r"|benutzername|пользовател|пациент|ユーザー|利用者|用户|用戶|使用者|사용자"
)
# The first that is found in a name gives its role.
_ROLES = {
    None: r"pulse? ?(pressure|druck)|differen|arterial pressure|脉压|脈圧|\b(status|category)"
    r"|variab|\b(hrv|resting|walking|target|goal|limit|threshold|zones)\b|ruhe|\bziel|\bsleep"
    r"|最[高低][心脈]|최[고저] ?[맥심]",
    ColumnRole.ZONE: r"time ?zone|offset|\btz\b|zeitzone|fuseau|zona horaria|fuso|tijdzone"
    r"|strefa czas|часовой пояс|タイムゾーン|时区|時區|시간대",
    ColumnRole.IRREGULAR: r"irr[eé]g|unregel|onregel|niereg|oregel|ar+h?[yi]th?mi|fibrill"
    r"|rhythmusst|ritmestoor|vorhofflimm"
    r"|\b(ih[bd]?|afib|af|arr)\b|不規則|不规则|不整脈|心律不[齐整]|불규칙|부정맥|аритм|нерегул",
    ColumnRole.MOTION: r"^(?!.*minut).*(mo(u?ve|vi)m|\b(mov|moved?|motion|ruch)\b|beweg|rörelse"
    r"|体動|体动|[移晃][动動]|身[体體][动動]|움직임|движен)",
    ColumnRole.PRESSURE: r"\bs[yi]s\w* ?/ ?dia|\bsbp ?/ ?dbp"
    # These also begin the names of other columns, so they count only as a whole name.
    r"|^(blood ?pressure|bp|rr|pressure|reading|blutdruck|tension|bloeddruk|давление|血[圧压壓])"
    r"[^\w]*(mm ?hg|cm ?hg|kpa)?[^\w]*$",
    ColumnRole.SYSTOLIC: r"s[yi]sto|\b(sys|sis|sbp|pas|upper)\b|bovendruk|\bskurcz|систол|верхн"
    r"|最高|收[缩縮]|収縮|高压|수축기|최고",
    ColumnRole.DIASTOLIC: r"diasto|\b(dia|dbp|pad|lower)\b|onderdruk|rozkurcz|диастол|нижн|最低"
    r"|舒[张張]|拡張|低压|이완기|최저",
    ColumnRole.PULSE: r"\bpuls|\b(pul|pr|hr|fc|bpm|pols)\b|heart ?(rate|beat)|herzfreq|pouls|cardia"
    r"|hartslag|battit|tętno|пульс|脈拍|心拍|[脉脈]搏|心率|맥박",
    ColumnRole.DATE: _DATE,
    ColumnRole.TIME: _TIME,
    ColumnRole.AM_PM: r"^am ?/ ?pm$",
    ColumnRole.UNIT: r"^((blood )?pressure )?(units?|einheit|unité|unidad|単位|单位)$",
    ColumnRole.NOTE: r"\bnot[aei]|[ck]omm?ent|memos?\b|remar|merk|observa|uwagi|symptom"
    r"|descri|beschr"
    r"|\b(tags?|msg|message|text)\b|anteckn|замет|примеч|коммент|メモ|コメント|[备備][注註考]|메모",
    ColumnRole.USER: rf"{_PERSON}|^((first|last|full|given|family|nick|sur|vor|nach) ?)?name$"
    r"|^(e-?mail|nom|prénom|nombre|nome|naam|имя|名前|氏名|姓名|이름)$",
}
_ROLE_WORDS = {role: _words(pattern) for role, pattern in _ROLES.items()}
_CLAIMS = {
    Claim.NONE: _words(
        r"updat|upload|download|sync|modif|edit|chang|export|import|transfer|receiv|birth|\bdob\b"
        r"|\bend\b|durat|elapsed|differen|ändert|änderung|übertrag|geburt|naiss|nacim|mise à jour"
        r"|actualiz|aggiorn|更新|転送|同期|同步|上[传傳]|生年"
    ),
    Claim.MEASURING: _words(
        r"measur|taken|\bstart|reading|effective|mess(ung|dat|zeit)|gemessen|mesure|medi[cd]|misur"
        r"|meting|pomiar|измер|測定|测量|測量|量測|측정"
    ),
    Claim.CREATION: _words(r"creat|added|saved|entered|erstell|作成|登録|创建"),
    Claim.PLAIN: _words(
        r"^((date|time|datetime|timestamp|datum|uhrzeit|zeit|fecha|hora|heure|dat[ao]|ora|and"
        r"|local|日付|日時|日期|时间|дата|время)[^\w]*)+$"
    ),
}
_ORDERS = {
    Order.YEAR_FIRST: re.compile(r"yy\W?mm"),
    Order.DAY_FIRST: re.compile(r"\b(dd|tt|jj)\W?mm"),
    Order.MONTH_FIRST: re.compile(r"\bmm\W?dd"),
}
_AVERAGE = _words(r"\b(avg|average|mean|mittel|durchschn|moyen|promedio|medi[ao]|gemiddeld)|平均")
_EXTREME = _words(r"\b(min|max)(im\w*)?\b|lowest|highest|最[大小]|\bм(ин|акс)им")
_SUMMARY = _words(rf"{_AVERAGE.pattern}|\b(total|sum|median|min|max)")
_COUNT = _words(r"count|number|anzahl|nombre|número|回数|次[数數]|횟수")
_PER_MINUTE = re.compile(r"(/|\bper |\bpro |\bpar ) ?min\w*|\bmin ?-1")
_PERSONS_TITLE = _words(rf"({_PERSON}|name\b)[ :,;]*[^ :,;].{{0,63}}|(.* )?(u|user ?)\d\d?")

_NO = _words(
    r"\b(no|not|none|n|f|false|off|absent|undetected|normal|regular|ok|still|nein|nicht|keine?"
    r"|falsch|regelmässig|non|pas|aucune?|faux|falso|não|nee|niet|geen|nie|brak|nej|inte|ikke|ei|ne"
    r"|nem|hay.r|yok|нет|не)\b|^[未無无否不没沒非](?!規則|规则|整)|なし|無し|ません|いいえ|正常"
    r"|없|아니|^미|안 ?[됨함]"
)
_YES = _words(
    r"y|yes|true|on|detected|present|ja|j|wahr|erkannt|festgestellt|oui|vrai|détectée?s?|s[ií]m?"
    r"|detectad[oa]|rilevat[oa]|vero|gedetecteerd|tak|wykryto|kyllä|ano|igen|evet|да|обнаружен\w*"
    r"|検出|検知|あり|有り?|はい|是|已?[检檢偵][测測]到|예|있음|감지됨?|[x*✓✔]"
)
_SAYS_NOTHING = _words(r"body|heart|beat|heartbeat|pulse|rhythm|herzschlag")


def role_of(name: str) -> ColumnRole | None:
    """A day's lowest or highest pulse has none, for it was not measured with the pressure."""
    words = _words_of(name)
    role = next((role for role, pattern in _ROLE_WORDS.items() if pattern.search(words)), None)
    return None if role is ColumnRole.PULSE and names_an_extreme(name) else role


def claim_of(name: str) -> Claim:
    words = re.sub(r"[(\[].*", "", _words_of(name))
    return next((claim for claim, known in _CLAIMS.items() if known.search(words)), Claim.UNCLEAR)


def order_in(name: str) -> Order | None:
    """As in `Date [dd.mm.yyyy]`."""
    return next((order for order, known in _ORDERS.items() if known.search(plain(name))), None)


def unit_in(text: str) -> str | None:
    words = plain(text).replace(" ", "").replace("кпа", "kpa")
    return next((unit for unit in ("mmHg", "kPa", "cmHg") if unit.lower() in words), None)


def names_utc(name: str) -> bool:
    return bool(re.search(r"\b(utc|gmt)\b(?! ?[-+])", _words_of(name)))


def names_an_average(name: str) -> bool:
    return bool(_AVERAGE.search(_words_of(name)))


def names_an_extreme(name: str) -> bool:
    return bool(_EXTREME.search(_words_of(name)))


def is_summary(cell: str) -> bool:
    return bool(_SUMMARY.match(plain(cell)))


def names_a_person(title: str) -> bool:
    """As `User 2` or `Name: Ann` does, above a table."""
    return bool(_PERSONS_TITLE.fullmatch(plain(title)))


@lru_cache
def yes_or_no(cell: str, column: str, role: ColumnRole) -> bool | None:
    """A monitor's mark. A yes takes a cell whose every word is known. None if it is neither."""
    number, text = cells.number(cell), plain(cell[:MAX_CELL_CHARACTERS])
    if number in (0, 1) or (number > 1 and _COUNT.search(plain(column))):
        return bool(number)
    if _NO.search(text) or (role_of(text) in MARKS and not _ROLE_WORDS[role].search(text)):
        return False
    words = [word for word in text.split() if not _SAYS_NOTHING.fullmatch(word)]
    return (bool(words) and all(_is_yes(word, role) for word in words)) or None


def names_mark(cell: str, role: ColumnRole) -> bool:
    return role_of(cell) is role and bool(yes_or_no(cell, "", role))


def _is_yes(word: str, role: ColumnRole) -> bool:
    """The mark's own name is one: `IHB` under `Irregular`. Where words are not spaced, no more."""
    own_name = _ROLE_WORDS[role].match(word)
    return bool(_YES.fullmatch(word) or (own_name and (word.isascii() or own_name[0] == word)))


def _words_of(name: str) -> str:
    """`com.maker.app.startTime` and `start_time` are both `start time`."""
    name = re.sub(r"^\W*com(\.\w+)+\.", "", name[:MAX_CELL_CHARACTERS])
    return _PER_MINUTE.sub(" bpm", plain(re.sub(r"_|(?<=[a-z]{3})(?=[A-Z])", " ", name)))
