"""The words that staff type when they look for a form, which are seldom its title.

Both languages are always searched. Of two forms with a word, the one that lists it sooner leads.
"""

KEYWORDS = {
    "call": "電話 入電 受付 救助 救出 閉じ込め 生き埋め 下敷き 助け きゅうじょ phone rescue trapped",
    "facility-damage": "倒壊 火災 浸水 全壊 半壊 損壊 崩壊 火事 出火 延焼 床上 床下 流失 家屋 住宅 住家 塀"
    " 津波 とうかい かさい しんすい collapse fire flood house home wall",
    "casualty": "けが ケガ 怪我 負傷 重傷 軽傷 死亡 死者 遺体 行方不明 安否不明 要救助"
    " injured injury hurt dead death missing",
    "road-regulation": "通行止め 通行不可 規制 片側通行 迂回 つうこうどめ closed closure blocked detour",
    "road-damage": "陥没 亀裂 段差 落橋 倒木 冠水 液状化 bridge crack sinkhole",
    "landslide": "土砂崩れ 崖崩れ がけ崩れ 落石 地すべり 土石流 どしゃ rockfall mudslide",
    "river-damage": "氾濫 越水 決壊 堤防 洪水 はんらん levee overflow 浸水",
    "shelter-request": "物資 食料 飲料水 毛布 トイレ おむつ 不足 ぶっし supplies food blankets",
    "shelter": "避難者 開設 ひなんじょ evacuees",
    "outage": "停電 断水 ガス 不通 携帯 ていでん だんすい power water blackout",
    "lifeline-damage": "水道管 漏水 電柱 電線 ガス漏れ 下水 pipe leak pole",
    "evacuation-order": "避難指示 緊急安全確保 高齢者等避難 警戒レベル 発令 level",
    "support-point": "給水 炊き出し 入浴 充電 物資",
    "isolated-area": "孤立 こりつ stranded",
}
