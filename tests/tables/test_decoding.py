import pytest

from bench.errors import InputError
from bench.tables.reader import read_table

RUSSIAN = "Иванов Петрова Сидоров Фёдоров Ким"
# The second bytes of ソ and 能 are \, and that of ポ is |.
JAPANESE = "佐藤 鈴木 ソニア 能登 ポール 髙橋"
WESTERN = "Müller José Søren Nuñez O’Brien Weiß Jääskeläinen Conceição MÜLLER Þór deÁvila Ø1 Ç.Y. ½"


def listing(names, separator=",", header="subject"):
    rows = [f"{name}{separator}{120 + row}" for row, name in enumerate(names)]
    return "\n".join([f"{header}{separator}sbp", *rows])


@pytest.mark.parametrize("separator", [",", "|"])
@pytest.mark.parametrize(
    ("codec", "called", "names"),
    [
        ("cp1251", "Windows-1251", RUSSIAN),
        ("cp1251", "Windows-1251", "П01 П02 К01"),
        ("koi8_r", "KOI8-R", RUSSIAN),
        ("cp866", "CP866", "Иванов Иванова Петров"),
        ("cp932", "Shift-JIS", JAPANESE),
        ("cp932", "Shift-JIS", "ｻﾄｳ ｽｽﾞｷ ﾀｶﾊｼ ﾀﾅｶ"),
        ("euc_jp", "EUC-JP", "佐藤 鈴木 高橋 田中 さくら 山本 中村"),
        ("gbk", "GBK", "王伟 李娜 张敏 刘洋 马秀英"),
        ("big5", "Big5", "王偉 李娜 張敏 劉洋 林志玲"),
        ("euc_kr", "EUC-KR", "김민준 이서연 박지훈 최수빈"),
        ("cp1250", "Windows-1250", "Michał Wałęsa Dąbrowski"),
        ("cp1253", "Windows-1253", "Παπαδόπουλος Γεωργίου Μαρία Κώστας"),
        ("cp1252", "Windows-1252", WESTERN),
    ],
)
def test_a_code_page_is_told_from_the_names_and_noted(saved, codec, called, names, separator):
    table = read_table(saved(listing(names.split() * 3, separator), codec))

    assert table.ids("subject").tolist() == names.split() * 3
    [note] = table.notes
    assert f"read as {called}." in note and "--encoding" in note and "dataset.encoding" in note


@pytest.mark.parametrize("name", WESTERN.split())
def test_one_western_name_is_not_taken_for_another_script(saved, name):
    assert read_table(saved(listing([name, "Smith"]), "cp1252")).ids("subject").tolist() == [name, "Smith"]


@pytest.mark.parametrize(
    ("header", "codec"), [("Пациент", "cp1251"), ("被験者ID", "cp932"), ("患者", "gbk"), ("환자", "euc_kr")]
)
def test_the_word_for_a_subject_is_enough_to_tell_the_code_page(saved, header, codec):
    assert read_table(saved(listing("ab", header=header), codec)).require("subject") == header


@pytest.mark.parametrize(
    ("codec", "given", "name"),
    [
        ("cp1254", "windows-1254", "Işık"),
        ("cp932", "Shift-JIS", "髙橋"),
        ("utf-8-sig", "utf8", "é"),
        ("utf-16", "utf-16", "é"),
    ],
)
def test_an_encoding_that_is_given_is_used_without_a_note(saved, codec, given, name):
    table = read_table(saved(listing([name]), codec), encoding=given)
    assert (table.ids("subject").tolist(), table.notes) == ([name], [])


@pytest.mark.parametrize(
    ("codec", "given", "message"),
    [
        ("cp1251", "russian", "'russian' is not a known encoding"),
        ("cp1251", "hex", "'hex' is not a known encoding"),
        ("cp1251", "utf-8", "row 2 is not valid utf-8"),
        ("cp1251", "utf-16", "is not utf-16"),
        ("utf-8", "windows-1251", "is UTF-8, not windows-1251"),
        ("utf-16", "windows-1251", "is UTF-16, not windows-1251"),
    ],
)
def test_a_wrong_encoding_is_refused(saved, codec, given, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(listing(RUSSIAN.split()), codec), encoding=given)


@pytest.mark.parametrize("codec", ["cp932", "utf-8"])
def test_names_that_differ_by_a_variant_ideograph_stay_apart(saved, codec):
    names = ["大\u585a", "大\ufa10", "佐藤", "鈴木", "田中"]
    assert read_table(saved(listing(names), codec)).ids("subject").tolist() == names
