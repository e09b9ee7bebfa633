"""What the words of a heading suggest in life data. The content of the column must agree."""

from fuzzrel.importers.tables.life_states import FAILED, RUNNING
from fuzzrel.importers.tables.written_units import USAGE

TIME = (
    r"times?|t|x|ttf|tt[sc]|tbf|tsn|tsi|life|lives|lifetimes?|age|hours?|hrs?|h|days?|weeks?|months?|years?|minutes"
    rf"|seconds|{USAGE}|distance|odometer|duration|survival|runtime|uptime|\w*zeit|\w*dauer|\w*stunden|temps|duree|tiempo"
)
LIFE = r"operating|run\w*|service|age|life\w*|ttf|tsi|fail\w*"
"""Words with which a time is certainly the unit's life."""
OTHER_TIME = (
    r"repair\w*|m?ttr|down\w*|outage|labou?r|man|wait\w*|lead|delay|dwell|warranty|rated|design|planned|per|mt[bt]f"
)
VAGUE_TIME = (
    r"(?!(lauf|betriebs|lebens|stand|einsatz|nutzungs|pruf|test|versuchs|ausfall|uber)\w)\w{3,}(zeit|dauer|stunden)"
    r"|(temps|duree|tiempo) de? (?!vie|vida|fonct|bon fonct|service|essai|marche)\w+"
)
"""A time of something that is not known to be the life."""
DURATION = r"duration|duree(?! de)|(ausfall)?dauer|ausfallzeit"
"""Beside the date of an event, this is how long it took."""
COUNTING = r"n|no|nr|num|number|counts?|qty|quantity|freq|frequency|weights?|anzahl|units|items|pieces|pcs"
COUNTED = r"of|in|state|group|units?|items?|parts?|pieces|specimens?|samples?|devices?|obs\w*|cases|occurrences"
REMOVED = rf"{RUNNING}|cens\w*|removed|removals?|withdrawn|withdrawals?"
LABEL = (
    r"id|serial|s n|sn|specimen|sample|unit|item|tag|index|obs|row|order|rank|asset|equipment|part|name|no|nr|number"
    r"|batch|lot|group|subset|site|plant|line|location|position|side|model|make|manufacturer|supplier|vendor|material"
    r"|operator|technician|customer|region|description|component|machine|vehicle|rig|station|shift|wo"
)
"""Words for a column that tells units apart, and says nothing of their lives."""
CONDITION = r"temp(?!s\b)\w*|load|stress|volt\w*|pressure|speed|rpm|humidity|cost|price|size|diameter|priority"
HISTORY = r"starts|stops|repairs|overhauls|trips|landings|visits|alarms"
"""What is counted in one unit's life, and so is no count of units."""
DUTY = r"(per|a|h|hrs?|hours|km|miles|cycles) (day|d|week|month|year|yr)|daily|usage|duty|utili[sz]ation"
"""How much of the calendar time a unit works."""
INSTALLED = r"\w*install\w*|commission\w*|start\w*|in service|fitted|put|einbau\w*|inbetrieb\w*|on|in|from"
ENDED = r"remov\w*|replac\w*|retire\w*|decommission\w*|de ?install\w*|uninstall\w*|end\w*|stop\w*|out|off|ausbau\w*"
LAST_SEEN = r"last (seen|observ\w*|known)|observ\w*|as of|cut ?off|censor\w*|suspen\w*|extract\w*"

# The words that may stand beside "lower" or "entry" and leave it a time.
_ABOUT = rf"( ?\b({TIME}|bound|limit|value|interval|inspection|failure|failed|at|of|late|left)\b ?)*"
VOCABULARY = {
    "entry": rf"{_ABOUT}(entry|entered|truncation|truncated|tl){_ABOUT}|age at (start|install\w*)|start age",
    "lower": rf"{_ABOUT}(lower|low|left|min|minimum|from|after|xl|earliest|start|at install\w*"
    rf"|last (inspect\w*|good|ok)){_ABOUT}",
    "upper": rf"{_ABOUT}(upper|high|right|max|maximum|xr|latest|end|at removal|until){_ABOUT}|to( ({TIME}))?",
    "width": rf"(half )?(width|spread|plusminus|tolerance|uncertainty){_ABOUT}",
    "count": rf"(({COUNTED}) )?({COUNTING})( ({COUNTED}|{COUNTING}))*",
    "date": r"(.* )?(date|\w*datum|installed|commissioned)( .*)?",
    "time": rf"(.* )?({TIME})( .*)?|centre|center|likely|most likely|peak",
    "state": rf"(.* )?(state|status|condition|cens\w*|{FAILED}|{REMOVED}|outcome|result|zustand|f s|f or s)( .*)?"
    r"|type|c|observed|delta|flag",
}
