// Spells out the characters that a reader could not see, or could take for others.

/** An emoji is matched whole, so that its joiners and variation selectors stay as they are. It is a string, because V8 takes a millisecond to parse it. */
const SUSPECT = String.raw`(\p{Extended_Pictographic}(?:\p{Emoji_Modifier}|\ufe0f|\u200d\p{Extended_Pictographic})*)|((?! )[\p{Z}\p{Cf}\p{Default_Ignorable_Code_Point}])|(\P{M})(\p{M}+)`;

export function escapeCharacter(character: string): string {
  const hex = (character.codePointAt(0) as number).toString(16);
  return hex.length > 4 ? `\\u{${hex}}` : `\\u${hex.padStart(4, '0')}`;
}

/** Escapes unusual spaces, format characters, and each accent that also has a composed form. */
export function spellOut(text: string): string {
  if (!/[^\0-\x7f]/.test(text)) return text;
  return text.replace(
    new RegExp(SUSPECT, 'gu'),
    (whole, emoji?: string, invisible?: string, base?: string, marks?: string) => {
      if (emoji || invisible) return emoji ?? escapeCharacter(whole);
      return whole.normalize() === whole ? whole : base + Array.from(marks as string, escapeCharacter).join('');
    },
  );
}
