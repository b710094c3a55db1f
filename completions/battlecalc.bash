# Made by `python -m battlecalc.cli.generate`. Do not edit.

_battlecalc() {
    local command=${COMP_WORDS[1]} typed=${2-${COMP_WORDS[COMP_CWORD]}} words= list= files=
    # Bash splits a word at = and :, so step back over those to the option.
    local at=$((COMP_CWORD - 1))
    while [[ ${COMP_WORDS[at]} == [=:] ]]; do
        at=$((at - 1))
        [[ ${COMP_WORDS[at]} == --* ]] || at=$((at - 1))
    done
    local option=${COMP_WORDS[at]}
    ((COMP_CWORD == 1)) && command=

    case "$command $option" in
        " "*) words="aa britannia risk civ batch triplea units schema completion --help --version" ;;
        "aa --att") list=1 ;;
        "aa --def") list=1 ;;
        "aa --rules") list=1 files=1 ;;
        "aa --att-tech") list=1 ;;
        "aa --def-tech") list=1 ;;
        "aa --landed") list=1 ;;
        "aa --raid") ;;
        "aa --att-lose") list=1 ;;
        "aa --def-lose") list=1 ;;
        "aa --keep-land") ;;
        "aa --goal") list=1 ;;
        "aa --retreat") list=1 ;;
        "aa --worth") ;;
        "aa --retreat-below") ;;
        "aa --retreat-at") list=1 ;;
        "aa --need") ;;
        "aa --hold") ;;
        "aa --att-buy") ;;
        "aa --def-buy") ;;
        "aa --buy-from") list=1 ;;
        "aa --then") list=1 ;;
        "aa --counter") list=1 ;;
        "aa --game") list=1 files=1 ;;
        "aa --in") list=1 ;;
        "aa --from") list=1 ;;
        "aa --war") list=1 ;;
        "aa --att-player") list=1 ;;
        "aa --def-player") list=1 ;;
        "aa --terrain") list=1 ;;
        "aa --kamikaze") ;;
        "aa --place") list=1 ;;
        "aa --move") list=1 ;;
        "aa --remove") list=1 ;;
        "aa --keep") list=1 ;;
        "aa --format") words="table plain json csv markdown bbcode dot" ;;
        "aa --digits") ;;
        "aa --rounds") ;;
        "aa --jobs") ;;
        "aa "*) [[ $typed == -* ]] && words="--att --def --rules --low-luck --att-tech --def-tech --landed --at-sea --raid --att-lose --def-lose --keep-land --goal --retreat --worth --retreat-below --retreat-at --in-progress --att-submerge --def-submerge --need --hold --att-buy --def-buy --buy-from --then --counter --game --in --from --all-in --war --att-player --def-player --scramble --terrain --kamikaze --no-low-luck --place --move --remove --keep --brief --format --plain --json --digits --all --rounds --first-loss --exact --states --jobs --help" || list=1 option=sides ;;
        "britannia --att") list=1 ;;
        "britannia --def") list=1 ;;
        "britannia --att-kills-on") ;;
        "britannia --def-kills-on") ;;
        "britannia --retreat-at") ;;
        "britannia --def-retreat-at") ;;
        "britannia --format") words="table plain json csv markdown bbcode dot" ;;
        "britannia --digits") ;;
        "britannia --rounds") ;;
        "britannia --jobs") ;;
        "britannia "*) [[ $typed == -* ]] && words="--att --def --difficult --att-kills-on --def-kills-on --retreat-at --def-retreat-at --brief --format --plain --json --digits --all --rounds --first-loss --exact --states --jobs --help" || list=1 option=sides ;;
        "risk --att") ;;
        "risk --def") list=1 ;;
        "risk --need") ;;
        "risk --hold") ;;
        "risk --reserve") ;;
        "risk --retreat-at") ;;
        "risk --variant") list=1 ;;
        "risk --att-dice") ;;
        "risk --def-dice") ;;
        "risk --att-bonus") ;;
        "risk --def-bonus") ;;
        "risk --ties") list=1 ;;
        "risk --format") words="table plain json csv markdown bbcode dot" ;;
        "risk --digits") ;;
        "risk --rounds") ;;
        "risk --jobs") ;;
        "risk "*) [[ $typed == -* ]] && words="--att --def --on-board --need --hold --full --reserve --retreat-at --balanced --variant --att-dice --def-dice --att-bonus --def-bonus --ties --brief --format --plain --json --digits --all --rounds --first-loss --exact --states --jobs --help" || list=1 option=sides ;;
        "civ --att") list=1 ;;
        "civ --def") list=1 ;;
        "civ --att-order") list=1 ;;
        "civ --city") ;;
        "civ --terrain") list=1 ;;
        "civ --walls") ;;
        "civ --bombarded") ;;
        "civ --difficulty") list=1 ;;
        "civ --model") list=1 ;;
        "civ --format") words="table plain json csv markdown bbcode dot" ;;
        "civ --digits") ;;
        "civ --rounds") ;;
        "civ --jobs") ;;
        "civ "*) [[ $typed == -* ]] && words="--att --def --fortified --att-order --city --terrain --walls --bombarded --river --amphibious --chichen-itza --difficulty --free-win --model --brief --format --plain --json --digits --all --rounds --first-loss --exact --states --jobs --help" || list=1 option=sides ;;
        "batch --share") list=1 ;;
        "batch --goal") words="win swing" ;;
        "batch --need") ;;
        "batch --format") words="table plain json csv markdown bbcode" ;;
        "batch --digits") ;;
        "batch --jobs") ;;
        "batch "*) words="--share --goal --need --lines --brief --format --plain --json --digits --all --jobs --help" files=1 ;;
        "triplea --take") list=1 ;;
        "triplea --defend") list=1 ;;
        "triplea --def-buy") ;;
        "triplea --player") list=1 ;;
        "triplea --war") list=1 ;;
        "triplea --place") list=1 ;;
        "triplea --move") list=1 ;;
        "triplea --remove") list=1 ;;
        "triplea --keep") list=1 ;;
        "triplea --counter") words="all-in best" ;;
        "triplea --need") ;;
        "triplea --hold") ;;
        "triplea --att-lose") words="best usual" ;;
        "triplea --def-lose") words="best usual" ;;
        "triplea --goal") words="win swing gain" ;;
        "triplea --keep-land") ;;
        "triplea --rules") list=1 files=1 ;;
        "triplea --game") list=1 files=1 ;;
        "triplea --format") words="table plain json csv markdown bbcode svg" ;;
        "triplea --digits") ;;
        "triplea --map") files=1 ;;
        "triplea --jobs") ;;
        "triplea "*) words="--targets --threats --take --defend --def-buy --player --war --place --move --remove --keep --counter --need --hold --scramble --no-scramble --att-lose --def-lose --goal --keep-land --low-luck --no-low-luck --rules --game --brief --format --plain --json --digits --all --moves --map --lines --jobs --help" files=1 ;;
        "units --rules") list=1 files=1 ;;
        "units --game") list=1 files=1 ;;
        "units "*) words="aa britannia risk civ --rules --game --brief --plain --help" ;;
        "schema "*) words="--help" ;;
        "completion "*) words="bash zsh fish --help" ;;
    esac

    local IFS=$'\n'
    COMPREPLY=($(compgen -W "${words// /$IFS}" -- "$typed"))
    if [[ $list ]]; then
        # Bash quotes file names itself.
        local found quoting=("--quote-like=${COMP_WORDS[COMP_CWORD]}")
        [[ $files ]] && quoting=()
        while read -r found; do
            COMPREPLY+=("$found")
        done < <(battlecalc complete "${quoting[@]}" -- "$command" "$option" "$typed" \
            "${COMP_WORDS[@]}")
        [[ $files ]] || compopt -o nospace 2>/dev/null
    fi
    if [[ $files ]]; then
        [[ $typed == -* ]] || COMPREPLY+=($(compgen -f -- "$typed"))
        compopt -o filenames 2>/dev/null
    fi
    return 0
}

complete -F _battlecalc battlecalc
